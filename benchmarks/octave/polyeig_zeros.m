function z = polyeig_zeros(P)
% The eigenvalues of a square matrix polynomial, as polyeig gives them. It is meant for regular matrices.
if size(P, 3) == 1
    z = [];  % a constant matrix has no zeros, and polyeig makes no pencil of it
    return
end
coefficients = num2cell(P, [1 2]);
z = polyeig(coefficients{:});
z = z(isfinite(z));
end
