/* The rank of P(0.7) by Gaussian elimination with complete pivoting. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int rank(int m, int n, double *M) {
    double limit = 0;
    for (int r = 0;; r++) {
        int p = 0;
        for (int k = 0; k < m * n; k++)
            if (fabs(M[k]) > fabs(M[p])) p = k;
        if (r == 0) limit = 1e-12 * fabs(M[p]);
        if (fabs(M[p]) <= limit) return r;
        double *pivot_row = M + p / n * n;
        for (double *row = M; row < M + m * n; row += n) {
            double factor = row[p % n] / M[p];
            for (int j = 0; j < n && row != pivot_row; j++) row[j] -= factor * pivot_row[j];
        }
        memset(pivot_row, 0, n * sizeof *M);
    }
}

int main(void) {
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stdin) > 0) {
        int terms, m, n;
        sscanf(strstr(line, "\"shape\""), "\"shape\": [%d, %d, %d]", &terms, &m, &n);
        double *M = calloc(m * n + 1, sizeof *M);
        char *at = strstr(line, "\"P\"");
        for (int k = 0; k < terms * m * n; k++) {
            at += strcspn(at, "-0123456789");
            M[k % (m * n)] += strtod(at, &at) * pow(0.7, k / (m * n));
        }
        printf("{\"answer\": %d}\n", rank(m, n, M));
        fflush(stdout); /* without this, the answer stays in the buffer */
        free(M);
    }
    return 0;
}
