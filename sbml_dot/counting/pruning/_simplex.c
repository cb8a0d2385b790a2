/* A dense simplex method for the many small programs of one box: minimise and maximise coordinates of v over
 *
 *     E v = f,   lower <= v <= upper,   and cuts  a v[i] + b v[j] >= c.
 *
 * It does the job of highs.py, many times faster. Like HiGHS it only guesses multipliers, which
 * bounds.py checks, so no fault or rounding here can give a wrong count.
 */
#define PY_SSIZE_T_CLEAN
#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define LANES 8
#define FEASIBLE 1e-9
#define OPTIMAL 1e-9
#define PIVOT 1e-8
#define NOTHING 1e-13

/* One copy of the method for each width of vector, which makes it 1.7 times as fast. The loader chooses by the
 * processor's features, and not by its model. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define WIDE __attribute__((flatten, target_clones("avx512f", "avx2", "default")))
#else
#define WIDE
#endif

typedef struct { int i, j; double a, b, c; } Cut;

typedef struct {
    int height, width, stride, freedom, count;
    double *reduced;  /* [E | f | I] after elimination */
    int *basic;       /* the column that each of its rows solves for, or -1 */
    Cut *cuts;        /* the lower bounds, the upper ones, and then the others */
    double *a, *b, *c;  /* their numbers again, side by side */
    int *runs;        /* where each run of cuts ends, within which i and j rise by 1 */
    int *active;      /* the cuts that meet at the vertex */
    char *is_active;
    double *point;
    double *edges;    /* how v moves as the slack of each active cut grows by 1 */
    double *norms;    /* the squared length of each edge */
    double *rates, *slacks, *scratch;
    double deadline, tolerance;
} Program;

static double now(void) {
    struct timespec t;
    timespec_get(&t, TIME_UTC);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static inline double along(const Cut *cut, const double *v) { return cut->a * v[cut->i] + cut->b * v[cut->j]; }

static inline double *edge(const Program *p, int k) { return p->edges + (size_t)k * p->stride; }

/* Add a multiple of one vector to another, and return the squared length of the sum. */
static double add(double *__restrict to, double factor, const double *__restrict from, int length) {
    double squares[LANES] = {0}, total = 0;
    /* Python compiles with -fwrapv, under which sums of int indices are not vectorised. */
    for (Py_ssize_t i = 0; i < length; i += LANES)
        for (int k = 0; k < LANES; k++) {
            double sum = to[i + k] + factor * from[i + k];
            to[i + k] = sum;
            squares[k] += sum * sum;
        }
    for (int k = 0; k < LANES; k++) total += squares[k];
    return total;
}

/* Write the left side of every cut at v. */
static void along_all(const Program *p, const double *__restrict v, double *__restrict sides) {
    for (int first = 0, *end = p->runs; first < p->count; first = *end++) {
        const double *x = v + p->cuts[first].i, *y = v + p->cuts[first].j, *a = p->a + first, *b = p->b + first;
        for (Py_ssize_t k = 0, length = *end - first; k < length; k++) sides[first + k] = a[k] * x[k] + b[k] * y[k];
    }
}

static int padded(int length) { return (length + LANES - 1) / LANES * LANES; }

static double *reduced_row(const Program *p, int r) { return p->reduced + (size_t)r * padded(p->width + 1 + p->height); }

/* Gauss-Jordan elimination. Returns a row that reads 0 = 1, or -1. */
static int eliminate(Program *p, const double *matrix, const double *right) {
    int height = p->height, width = p->width, length = padded(width + 1 + height);
    for (int r = 0; r < height; r++) {
        double *row = reduced_row(p, r);
        memcpy(row, matrix + (size_t)r * width, sizeof(double) * width);
        row[width] = right[r];
        row[width + 1 + r] = 1;
    }
    for (int r = 0; r < height; r++) {
        double *row = reduced_row(p, r), largest = 0;
        for (int k = 0; k < width; k++) largest = fmax(largest, fabs(row[k]));
        p->basic[r] = -1;
        if (largest < 1e-9) {
            if (fabs(row[width]) > 1e-7) return r;
            continue;
        }
        /* The last column that is large enough, since later ones are in fewer rows. */
        int column = width - 1;
        while (column > 0 && fabs(row[column]) < 0.05 * largest) column--;
        p->basic[r] = column;
        double scale = 1 / row[column];
        for (int k = 0; k < length; k++) row[k] *= scale;
        for (int other = 0; other < height; other++) {
            double *target = reduced_row(p, other);
            if (other != r && target[column] != 0) {
                add(target, -target[column], row, length);
                target[column] = 0;
            }
        }
    }
    return -1;
}

/* Start where each free coordinate is at the bound that suits the objective, sign * v[column]. */
static void start(Program *p, int column, double sign) {
    memset(p->is_active, 0, p->count);
    memset(p->point, 0, sizeof(double) * p->stride);
    memset(p->scratch, 0, sizeof(double) * p->stride);
    for (int r = 0; r < p->height; r++)
        if (p->basic[r] >= 0) {
            p->point[p->basic[r]] = reduced_row(p, r)[p->width];
            p->scratch[p->basic[r]] = 1;
        }
    p->freedom = 0;
    for (int k = 0; k < p->width; k++) {
        if (p->scratch[k]) continue;
        double *e = edge(p, p->freedom), norm = 0;
        memset(e, 0, sizeof(double) * p->stride);
        e[k] = 1;
        for (int r = 0; r < p->height; r++)
            if (p->basic[r] >= 0) e[p->basic[r]] = -reduced_row(p, r)[k];
        int cut = k + p->width * (sign * e[column] < 0);
        for (int i = 0; i < p->width; i++) e[i] *= p->cuts[cut].a, norm += e[i] * e[i];
        add(p->point, p->cuts[cut].c, e, p->stride);
        p->norms[p->freedom] = norm;
        p->active[p->freedom++] = cut;
        p->is_active[cut] = 1;
    }
}

/* Leave the k-th active cut, and go along its edge until `cut` is met. */
static void pivot(Program *p, int k, int cut) {
    const Cut *c = p->cuts + cut;
    double *e = edge(p, k), scale = 1 / along(c, e);
    for (int i = 0; i < p->stride; i++) e[i] *= scale;
    p->norms[k] *= scale * scale;
    add(p->point, c->c - along(c, p->point), e, p->stride);
    for (int other = 0; other < p->freedom; other++) {
        double rate = along(c, edge(p, other));
        if (other != k && fabs(rate) > NOTHING) p->norms[other] = add(edge(p, other), -rate, e, p->stride);
    }
    p->is_active[p->active[k]] = 0;
    p->is_active[p->active[k] = cut] = 1;
}

enum { FAILED = -2, DONE = -1 };

/* The dual simplex method. Returns DONE at a feasible vertex, or else a cut that cannot be met. */
static int make_feasible(Program *p, int column, double sign) {
    /* Small costs of their own keep the many ties from cycling. */
    double *costs = p->slacks;
    for (int k = 0; k < p->freedom; k++) costs[k] = sign * edge(p, k)[column] + 1e-3 * (1 + (k * 37 % 101) / 101.0);
    for (int step = 0; step < 20 * p->width + 100; step++) {
        if (step % 64 == 63 && now() > p->deadline) break;
        int cut = -1, leaving = -1;
        double worst = -FEASIBLE, limit = INFINITY, largest = 0;
        along_all(p, p->point, p->rates);
        for (int c = 0; c < p->count; c++) {
            double slack = p->rates[c] - p->c[c];
            if (slack < worst && !p->is_active[c]) worst = slack, cut = c;
        }
        if (cut < 0) return DONE;
        /* Harris's ratio test: of the edges that nearly tie, the one with the largest pivot. */
        for (int k = 0; k < p->freedom; k++) {
            double rate = p->rates[k] = along(p->cuts + cut, edge(p, k));
            if (rate > PIVOT && costs[k] + 1e-7 < limit * rate) limit = (costs[k] + 1e-7) / rate;
        }
        for (int k = 0; k < p->freedom; k++)
            if (p->rates[k] > fmax(largest, PIVOT) && costs[k] <= limit * p->rates[k]) largest = p->rates[leaving = k];
        if (leaving < 0) return cut;
        double ratio = costs[leaving] / largest;
        for (int k = 0; k < p->freedom; k++) costs[k] = fmax(costs[k] - ratio * p->rates[k], 0);
        costs[leaving] = ratio;
        pivot(p, leaving, cut);
    }
    return FAILED;
}

/* Harris's ratio test again: of the cuts that an edge meets nearly first, the one that it meets most squarely. */
static int first_met(Program *p, int leaving) {
    double *__restrict rates = p->rates, *__restrict slacks = p->slacks, *__restrict c = p->c;
    double least = 1e-10 * sqrt(p->norms[leaving]), nearness[LANES] = {0}, nearest = 0;
    along_all(p, edge(p, leaving), rates);
    along_all(p, p->point, slacks);
    for (int k = 0; k < p->freedom; k++) rates[p->active[k]] = 0;
    for (int i = 0; i < p->count; i++) {
        double slack = slacks[i] - c[i], rate = -rates[i] > least ? -rates[i] : 0;
        slacks[i] = (slack + fabs(slack)) / 2, rates[i] = rate;
    }
    for (Py_ssize_t i = 0; i < p->count; i += LANES) {
        double own[LANES];
        for (int k = 0; k < LANES; k++) own[k] = rates[i + k] / (slacks[i + k] + FEASIBLE);
        for (int k = 0; k < LANES; k++) nearness[k] = own[k] > nearness[k] ? own[k] : nearness[k];
    }
    for (int k = 0; k < LANES; k++) nearest = nearness[k] > nearest ? nearness[k] : nearest;
    int cut = -1;
    for (int i = 0; i < p->count; i++)
        if (slacks[i] * nearest * (1 - 1e-15) < rates[i] && (cut < 0 || rates[i] > rates[cut])) cut = i;
    return cut;
}

/* The primal simplex method, by steepest edges. Returns whether the least value is above `enough`; -1 if it fails. */
static int minimise(Program *p, int column, double sign, double enough) {
    for (int step = 0; step < 10 * p->width + 100; step++) {
        if (sign * p->point[column] <= enough) return 0;
        if (step % 64 == 63 && now() > p->deadline) break;
        int leaving = -1;
        double steepest = 0;
        for (int k = 0; k < p->freedom; k++) {
            double cost = sign * edge(p, k)[column];
            if (cost < -OPTIMAL && cost * cost > steepest * p->norms[k]) steepest = cost * cost / p->norms[k], leaving = k;
        }
        if (leaving < 0) return 1;
        int cut = first_met(p, leaving);
        if (cut < 0) break;
        pivot(p, leaving, cut);
    }
    return -1;
}

/* Write the multipliers of E in: objective = (a combination of the active cuts) + multipliers * E. */
static void explain(Program *p, const Cut *objective, double *multipliers) {
    double *rest = p->scratch;
    memset(rest, 0, sizeof(double) * p->stride);
    rest[objective->i] += objective->a;
    rest[objective->j] += objective->b;
    for (int k = 0; k < p->freedom; k++) {
        const Cut *cut = p->cuts + p->active[k];
        double weight = along(objective, edge(p, k));
        rest[cut->i] -= weight * cut->a;
        rest[cut->j] -= weight * cut->b;
    }
    for (int r = 0; r < p->height; r++)
        if (p->basic[r] >= 0 && fabs(rest[p->basic[r]]) > NOTHING) {
            const double *row = reduced_row(p, r) + p->width + 1, weight = rest[p->basic[r]];
            for (int i = 0; i < p->height; i++) multipliers[i] += weight * row[i];
        }
}

/* Whether rounding has moved the vertex or an edge off the equations or the active cuts. */
static int has_drifted(const Program *p) {
    for (int k = 0; k < p->freedom; k++) {
        const Cut *cut = p->cuts + p->active[k];
        if (!(fabs(along(cut, p->point) - cut->c) < p->tolerance)) return 1;
    }
    return 0;
}

/* Each goal is (column, sign, enough, outcome). Its outcome becomes 1 if it has multipliers and a point, 2 if it has
 * a point only, and 3 if its multipliers claim that nothing is feasible. */
WIDE static void solve(Program *p, const double *matrix, const double *right, double *goals, int total,
                       double *multipliers, double *points) {
    int contradiction = eliminate(p, matrix, right), started = 0;
    if (contradiction >= 0) {
        const double *row = reduced_row(p, contradiction) + p->width;
        for (int i = 0; i < p->height; i++) multipliers[i] = row[1 + i] / row[0];
        goals[3] = 3;
        return;
    }
    for (int next = 0; next >= 0 && now() < p->deadline;) {
        double *goal = goals + 4 * next, sign = goal[1], nearest = INFINITY;
        int column = (int)goal[0];
        if (!started) {
            start(p, column, sign);
            int cut = make_feasible(p, column, sign);
            if (cut == FAILED) return;
            if (cut != DONE) {
                Cut reverse = p->cuts[cut];
                reverse.a *= -1, reverse.b *= -1;
                explain(p, &reverse, multipliers + (size_t)next * p->height);
                goal[3] = 3;
                return;
            }
        }
        int gained = minimise(p, column, sign, goal[2]);
        if (gained > 0) explain(p, &(Cut){column, column, sign, 0, 0}, multipliers + (size_t)next * p->height);
        goal[3] = gained > 0 ? 1 : gained == 0 ? 2 : -1;
        memcpy(points + (size_t)next * p->width, p->point, sizeof(double) * p->width);
        started = gained >= 0 && !has_drifted(p);
        next = -1;
        for (int g = 0; g < total; g++) {
            goal = goals + 4 * g;
            if (goal[3]) continue;
            column = (int)goal[0];
            double distance = goal[1] * p->point[column] - goal[2];
            double span = -p->c[p->width + column] - p->c[column];
            if (distance <= 0) goal[3] = -1;
            else if (distance / span < nearest) nearest = distance / span, next = g;
        }
    }
}

enum { MATRIX, RIGHT, LOWER, UPPER, CUTS, GOALS, MULTIPLIERS, POINTS, BUFFERS };

static int is_column(double value, int width) { return value >= 0 && value < width; }

static PyObject *extremes(PyObject *self, PyObject *arguments) {
    Py_buffer views[BUFFERS];
    double seconds, *data[BUFFERS];
    Py_ssize_t sizes[BUFFERS];
    if (!PyArg_ParseTuple(arguments, "y*y*y*y*y*w*w*w*d", views, views + 1, views + 2, views + 3, views + 4, views + 5,
                          views + 6, views + 7, &seconds))
        return NULL;
    for (int k = 0; k < BUFFERS; k++) data[k] = views[k].buf, sizes[k] = views[k].len / (Py_ssize_t)sizeof(double);
    int height = (int)sizes[RIGHT], width = (int)sizes[LOWER], extra = (int)(sizes[CUTS] / 5), total = (int)(sizes[GOALS] / 4);
    int fits = total > 0 && sizes[MATRIX] == (Py_ssize_t)height * width && sizes[UPPER] == width &&
               sizes[MULTIPLIERS] == (Py_ssize_t)total * height && sizes[POINTS] == (Py_ssize_t)total * width;
    for (int c = 0; c < extra; c++) fits &= is_column(data[CUTS][5 * c], width) && is_column(data[CUTS][5 * c + 1], width);
    for (int g = 0; g < total; g++) fits &= is_column(data[GOALS][4 * g], width);

    Program p = {.height = height, .width = width, .stride = padded(width), .count = 2 * width + extra};
    size_t tall = (size_t)height * padded(width + 1 + height), square = (size_t)width * p.stride;
    size_t many = padded(p.count);
    p.reduced = calloc(tall + square + 3 * (size_t)p.stride + 5 * many + 1, sizeof(double));
    p.basic = calloc((size_t)height + width + many + 1, sizeof(int));
    p.cuts = calloc((size_t)p.count + 1, sizeof(Cut));
    p.is_active = calloc((size_t)p.count + 1, 1);
    int allocated = p.reduced && p.basic && p.cuts && p.is_active;
    if (fits && allocated) {
        p.edges = p.reduced + tall, p.point = p.edges + square, p.norms = p.point + p.stride;
        p.scratch = p.norms + p.stride, p.rates = p.scratch + p.stride, p.slacks = p.rates + many;
        p.a = p.slacks + many, p.b = p.a + many, p.c = p.b + many;
        p.active = p.basic + height, p.runs = p.active + width;
        for (int k = 0; k < width; k++) {
            p.cuts[k] = (Cut){k, k, 1, 0, data[LOWER][k]};
            p.cuts[width + k] = (Cut){k, k, -1, 0, -data[UPPER][k]};
        }
        for (int c = 0; c < extra; c++) {
            const double *cut = data[CUTS] + 5 * c;
            p.cuts[2 * width + c] = (Cut){(int)cut[0], (int)cut[1], cut[2], cut[3], cut[4]};
        }
        double largest = 0;
        for (int c = 0, run = 0; c < p.count; c++) {
            const Cut *cut = p.cuts + c;
            p.a[c] = cut->a, p.b[c] = cut->b, p.c[c] = cut->c, largest = fmax(largest, fabs(cut->c));
            run += c && (cut->i != cut[-1].i + 1 || cut->j != cut[-1].j + 1);
            p.runs[run] = c + 1;
        }
        p.tolerance = 1e-7 + 1e-11 * largest;
        p.deadline = now() + seconds;
        Py_BEGIN_ALLOW_THREADS
        solve(&p, data[MATRIX], data[RIGHT], data[GOALS], total, data[MULTIPLIERS], data[POINTS]);
        Py_END_ALLOW_THREADS
    }
    free(p.reduced), free(p.basic), free(p.cuts), free(p.is_active);
    for (int k = 0; k < BUFFERS; k++) PyBuffer_Release(views + k);
    if (!allocated) return PyErr_NoMemory();
    if (!fits) return PyErr_Format(PyExc_ValueError, "the arrays of the program do not fit together");
    Py_RETURN_NONE;
}

static PyMethodDef methods[] = {{"extremes", extremes, METH_VARARGS, "Solve the programs of one box."}, {NULL}};
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "_simplex", NULL, 0, methods};

PyMODINIT_FUNC PyInit__simplex(void) { return PyModule_Create(&module); }
