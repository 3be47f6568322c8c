function minimal = control_minreal(plant)
% A minimal realization by the control package, at its default tolerance.
minimal = minreal(plant);
end
