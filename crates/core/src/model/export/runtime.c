// The functions that an exported model calls; runtime.py has the same. A section is exported if one of the names
// after its mark is called. `w` holds the state and the signals, and `c` a block's constants.

// == polynomial spline saturation dead_zone table inverse
static double clamp(double x, double low, double high) { return x < low ? low : x > high ? high : x; }

// == polynomial
/* c: the range, then the coefficients from the constant up. */
static double polynomial(double x, const double *c, int count) {
    double at = clamp(x, c[0], c[1]), value = 0, term = 1, rise = 0;
    for (int i = 2; i < count; i++) {
        value += c[i] * (term + rise * (x - at));
        rise = rise * at + term;
        term *= at;
    }
    return value;
}

// == spline
/* c: the range, then the coefficients of cubic B-splines. */
static double spline(double x, const double *c, int count) {
    int pieces = count - 5;
    double position = (x - c[0]) * (pieces / (c[1] - c[0])), at = clamp(position, 0, pieces), value = 0;
    int first = at < pieces ? (int)at : pieces - 1;
    double t = at - first, s = 1 - t;
    double bases[] = {s * s * s, 4 + t * t * (3 * t - 6), 4 + s * s * (3 * s - 6), t * t * t};
    double rises[] = {-s * s, t * (3 * t - 4), s * (4 - 3 * s), t * t};
    for (int i = 0; i < 4; i++) value += c[2 + first + i] * (bases[i] / 6 + rises[i] * 0.5 * (position - at));
    return value;
}

// == piecewise_linear table
static int piece(double x, const double *knots, int count) {
    int i = 0;
    while (i < count - 2 && knots[i + 1] <= x) i++;
    return i;
}

// == piecewise_linear
/* c: the knots, then the values. */
static double piecewise_linear(double x, const double *c, int count) {
    int n = count / 2, i = piece(x, c, n);
    return c[n + i] + (c[n + i + 1] - c[n + i]) / (c[i + 1] - c[i]) * (x - c[i]);
}

// == logistic
static double logistic(double x, const double *c) { return c[0] + (c[1] - c[0]) / (1 + exp(-c[3] * (x - c[2]))); }

// == saturation
static double saturation(double x, const double *c) { return c[3] + c[2] * clamp(x, c[0], c[1]); }

// == dead_zone
static double dead_zone(double x, const double *c) { return c[3] + c[2] * (x - clamp(x, c[0], c[1])); }

// == softplus
static double softplus(double x) { return fmax(x, 0) + log1p(exp(-fabs(x))); }

// == table
/* c: each input's number of levels, then the levels, then the outputs at each point of the grid. */
static void table(double *w, int to, int from, int inputs, const double *c, int outputs) {
    for (int i = 0; i < outputs; i++) w[to + i] = 0;
    for (long corner = 0; corner < 1L << inputs; corner++) {
        const double *levels = c + inputs;
        double weight = 1;
        long point = 0;
        for (int j = 0; j < inputs; j++) {
            int count = (int)c[j], i = piece(w[from + j], levels, count), above = corner >> j & 1;
            double share = clamp((w[from + j] - levels[i]) / (levels[i + 1] - levels[i]), 0, 1);
            weight *= above ? share : 1 - share;
            point = point * count + i + above;
            levels += count;
        }
        for (int i = 0; i < outputs; i++) w[to + i] += weight * levels[point * outputs + i];
    }
}

// == inverse
/* c: each unknown's limits, then the coefficients of each power of each. Returns the sum of squared misses. */
static double miss(const double *y, const double *v, int n, const double *c, int degree, double *errors) {
    double cost = 0;
    for (int i = 0; i < n; i++) {
        errors[i] = 0;
        for (int term = 0; term < degree * n; term++) errors[i] += c[2 * n + term * n + i] * pow(y[term % n], term / n + 1);
        errors[i] -= v[i];
        cost += errors[i] * errors[i];
    }
    return cost;
}

/* Solves (gram + shift I) step = descent by elimination. Returns 0 unless that matrix is positive definite. */
static int solve(double gram[][WIDEST], double shift, const double *descent, int n, double *step) {
    double a[WIDEST][WIDEST];
    memcpy(a, gram, sizeof a);
    for (int i = 0; i < n; i++) a[i][i] += shift, step[i] = descent[i];
    for (int i = 0; i < n; i++) {
        if (!(a[i][i] > 0)) return 0;
        for (int row = 0; row < n; row++) {
            double factor = row == i ? 0 : a[row][i] / a[i][i];
            for (int j = 0; j < n; j++) a[row][j] -= factor * a[i][j];
            step[row] -= factor * step[i];
        }
    }
    for (int i = 0; i < n; i++) step[i] /= a[i][i];
    return 1;
}

/* Projected Levenberg-Marquardt from y, in shares of each range. Returns the cost, and what cost would be exact. */
static double descend(double *y, const double *v, int n, const double *c, int degree, double *resolution) {
    double errors[WIDEST], cost = miss(y, v, n, c, degree, errors), damping = 1e-6;
    for (int pass = 0; pass < 200; pass++) {
        double jacobian[WIDEST][WIDEST], gram[WIDEST][WIDEST] = {{0}}, descent[WIDEST], next[WIDEST], above[WIDEST], below[WIDEST];
        double step[WIDEST], trace = 0;
        for (int j = 0; j < n; j++) {
            double low = c[2 * j], high = c[2 * j + 1], gradient = 0;
            double up = clamp(y[j] + 1e-6 * (high - low), low, high), down = clamp(y[j] - 1e-6 * (high - low), low, high);
            memcpy(next, y, n * sizeof *y);
            next[j] = up, miss(next, v, n, c, degree, above);
            next[j] = down, miss(next, v, n, c, degree, below);
            for (int i = 0; i < n; i++) {
                jacobian[j][i] = (above[i] - below[i]) / ((up - down) / (high - low));
                gradient += jacobian[j][i] * errors[i];
            }
            if ((y[j] <= low && gradient > 0) || (y[j] >= high && gradient < 0) || !isfinite(gradient)) {
                memset(jacobian[j], 0, sizeof jacobian[j]);
                gradient = 0;
            }
            descent[j] = -gradient;
        }
        for (int j = 0; j < n; j++) {
            for (int k = 0; k < n; k++)
                for (int i = 0; i < n; i++) gram[j][k] += jacobian[j][i] * jacobian[k][i];
            trace += gram[j][j];
        }
        *resolution = 1e-16 * trace;
        for (;; damping *= 10) {
            double largest = 0, predicted = 0, gained;
            if (!solve(gram, damping * trace, descent, n, step)) return cost;
            for (int j = 0; j < n; j++) {
                largest = fmax(largest, fabs(step[j]));
                next[j] = clamp(y[j] + step[j] * (c[2 * j + 1] - c[2 * j]), c[2 * j], c[2 * j + 1]);
                predicted += 2 * descent[j] * step[j];
                for (int k = 0; k < n; k++) predicted -= step[j] * gram[j][k] * step[k];
            }
            if (largest < 1e-10 || damping > 1e12) return cost;
            gained = cost - miss(next, v, n, c, degree, above);
            if (gained > 0) {
                int has_stalled = gained < 1e-13 * cost;
                damping = gained > 0.4 * predicted ? fmax(damping / 5, 1e-13) : damping * 4;
                memcpy(y, next, n * sizeof *y);
                cost = miss(y, v, n, c, degree, errors);
                if (has_stalled) return cost;
                break;
            }
        }
    }
    return cost;
}

/* Searches from the middle of the limits, and then from near their corners. */
static void inverse(double *w, int to, int from, int n, const double *c, int degree) {
    double least = INFINITY;
    for (int j = 0; j < n; j++) w[to + j] = NAN;
    for (int corner = -1; corner < 1 << (n < 6 ? n : 6); corner++) {
        double y[WIDEST], resolution = 0, cost;
        for (int j = 0; j < n; j++)
            y[j] = c[2 * j] + (corner < 0 ? 0.5 : corner >> j % 6 & 1 ? 0.85 : 0.15) * (c[2 * j + 1] - c[2 * j]);
        cost = descend(y, w + from, n, c, degree, &resolution);
        if (cost < least * (1 - 1e-6)) least = cost, memcpy(w + to, y, n * sizeof *y);
        if (cost <= resolution) break;
    }
}

// == run_filter
/* Transposed direct form II, with n states from `at`. c: the numerator, then the denominator. */
static double run_filter(double *w, int at, int n, const double *c, double x) {
    double y = (n > 0 ? w[at] : 0) + c[0] * x;
    for (int i = 1; i <= n; i++) w[at + i - 1] = (i < n ? w[at + i] : 0) + c[i] * x - c[n + 1 + i] * y;
    return y;
}

// == settle_filter
/* An integrator has no steady state, and is zeroed. */
static double settle_filter(double *w, int at, int n, const double *c, double x) {
    double above = 0, below = 0, later = 0;
    for (int i = 0; i <= n; i++) above += c[i], below += c[n + 1 + i];
    for (int i = n; i > 0 && below != 0; i--) w[at + i - 1] = later += c[i] * x - c[n + 1 + i] * (x * above / below);
    return (n > 0 ? w[at] : 0) + c[0] * x;
}

// == delay
static double delay(double *w, int at, int n, double x) {
    double oldest = w[at];
    memmove(w + at, w + at + 1, (n - 1) * sizeof *w);
    w[at + n - 1] = x;
    return oldest;
}

// == settle_delay
static double settle_delay(double *w, int at, int n, double x) {
    for (int i = 0; i < n; i++) w[at + i] = x;
    return x;
}

// == carry
/* Gives n signals the values of their states. Returns whether one has moved. */
static int carry(double *w, int at, int n, int from) {
    int moves = 0;
    for (int i = 0; i < n; i++) {
        moves |= fabs(w[at + i] - w[from + i]) > 1e-13 * (1 + fabs(w[at + i]));
        w[at + i] = w[from + i];
    }
    return moves;
}

// == clear_if_lost
/* A loop that runs away as it settles starts from zero. */
static void clear_if_lost(double *w, int at, int n) {
    for (int i = 0; i < n; i++)
        if (!(fabs(w[at + i]) < 1e6)) memset(w + at, 0, n * sizeof *w);
}
