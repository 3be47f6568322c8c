function minimal = control_minreal_tolerant(plant)
% As control_minreal, at a tolerance of 1e-10.
minimal = minreal(plant, 1e-10);
end
