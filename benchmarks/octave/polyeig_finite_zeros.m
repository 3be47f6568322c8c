function z = polyeig_finite_zeros(P)
% As polyeig_zeros, without the eigenvalues that are numerically infinite.
%
% Rounding moves an infinite eigenvalue with a Jordan chain of length k to about eps^(-1/k) times the scale of the
% variable, so no limit parts them all from the finite ones. This one drops the chains of length up to 3.
z = polyeig_zeros(P);
sizes = squeeze(max(max(abs(P), [], 1), [], 2));
powers = find(sizes);
if numel(powers) > 1
    scale = (sizes(powers(1)) / sizes(powers(end))) ^ (1 / (powers(end) - powers(1)));
else
    scale = 1;
end
z = z(abs(z) < eps ^ (-1 / 4) * scale);
end
