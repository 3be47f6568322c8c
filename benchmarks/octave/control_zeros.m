function z = control_zeros(plant)
% The invariant zeros, by the control package.
z = zero(plant, 'invariant');
end
