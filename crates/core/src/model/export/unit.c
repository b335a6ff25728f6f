/* The functions of FMI 2.0 for co-simulation, around model.c. They need none of the standard's headers.
 *
 * The inputs are sampled at each multiple of the sample time from the start, and the outputs are held until the
 * next. At such an instant the outputs follow the inputs that are set, so a direct term has no added delay. */
#include <stdlib.h>

#include "model.c"

#if defined(FMI2_FUNCTION_PREFIX)
#define PASTE(a, b) a##b
#define JOIN(a, b) PASTE(a, b)
#define FMI(type, name) type JOIN(FMI2_FUNCTION_PREFIX, fmi2##name)
#elif defined(_WIN32)
#define FMI(type, name) __declspec(dllexport) type fmi2##name
#else
#define FMI(type, name) __attribute__((visibility("default"))) type fmi2##name
#endif

#if defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

enum { OK = 0, DISCARD = 2, FAILED = 3, CO_SIMULATION = 1 };

typedef struct {
    model_state state, spare;
    double u[MODEL_INPUTS], y[MODEL_OUTPUTS];
    /* The time since the start, in samples; and the samples that have been taken. */
    double start, now, taken;
} Unit;

static int is_due(const Unit *unit) { return unit->now >= unit->taken - 1e-6; }

static int take_sample(Unit *unit, model_state *state) {
    if (unit->taken == 0) model_init(state, unit->u);
    model_step(state, unit->u, unit->y);
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        if (!isfinite(unit->y[i])) return FAILED;
    return OK;
}

FMI(const char *, GetTypesPlatform)(void) { return "default"; }
FMI(const char *, GetVersion)(void) { return "2.0"; }

FMI(int, Reset)(void *self) {
    const double starts[] = {STARTS};
    memset(self, 0, sizeof(Unit));
    memcpy(((Unit *)self)->u, starts, sizeof starts);
    return OK;
}

FMI(void *, Instantiate)(const char *name, int type, const char *guid, const char *resources, const void *callbacks, int visible, int logging) {
    const double starts[] = {STARTS};
    Unit *unit = type == CO_SIMULATION && guid && strcmp(guid, GUID) == 0 ? calloc(1, sizeof(Unit)) : NULL;
    if (unit) memcpy(unit->u, starts, sizeof starts);
    return unit;
}

FMI(void, FreeInstance)(void *self) { free(self); }

FMI(int, SetupExperiment)(void *self, int has_tolerance, double tolerance, double start, int has_stop, double stop) {
    ((Unit *)self)->start = start;
    return OK;
}

FMI(int, SetReal)(void *self, const unsigned *places, size_t count, const double *values) {
    for (size_t i = 0; i < count; i++) {
        if (places[i] >= MODEL_INPUTS || !isfinite(values[i])) return FAILED;
        ((Unit *)self)->u[places[i]] = values[i];
    }
    return OK;
}

FMI(int, GetReal)(void *self, const unsigned *places, size_t count, double *values) {
    Unit *unit = self;
    if (is_due(unit)) {
        unit->spare = unit->state;
        if (take_sample(unit, &unit->spare) != OK) return FAILED;
    }
    for (size_t i = 0; i < count; i++) {
        if (places[i] >= MODEL_INPUTS + MODEL_OUTPUTS) return FAILED;
        values[i] = places[i] < MODEL_INPUTS ? unit->u[places[i]] : unit->y[places[i] - MODEL_INPUTS];
    }
    return OK;
}

FMI(int, DoStep)(void *self, double time, double length, int is_final) {
    Unit *unit = self;
    if (!(length >= 0) || !isfinite(time + length)) return FAILED;
    unit->now = (time + length - unit->start) / MODEL_DT;
    for (; unit->taken < unit->now - 1e-6; unit->taken++)
        if (take_sample(unit, &unit->state) != OK) return FAILED;
    return OK;
}

FMI(int, SetDebugLogging)(void *self, int on, size_t count, const char *const *categories) { return OK; }
FMI(int, EnterInitializationMode)(void *self) { return OK; }
FMI(int, ExitInitializationMode)(void *self) { return OK; }
FMI(int, Terminate)(void *self) { return OK; }

/* It has no variables of these types. */
#define NONE(name, type) \
    FMI(int, Get##name)(void *self, const unsigned *places, size_t count, type *values) { return count ? FAILED : OK; } \
    FMI(int, Set##name)(void *self, const unsigned *places, size_t count, type const *values) { return count ? FAILED : OK; }
NONE(Integer, int)
NONE(Boolean, int)
NONE(String, const char *)

/* The description declares none of these abilities. */
FMI(int, GetFMUstate)(void *self, void **state) { return FAILED; }
FMI(int, SetFMUstate)(void *self, void *state) { return FAILED; }
FMI(int, FreeFMUstate)(void *self, void **state) { return FAILED; }
FMI(int, SerializedFMUstateSize)(void *self, void *state, size_t *size) { return FAILED; }
FMI(int, SerializeFMUstate)(void *self, void *state, char *bytes, size_t size) { return FAILED; }
FMI(int, DeSerializeFMUstate)(void *self, const char *bytes, size_t size, void **state) { return FAILED; }
FMI(int, GetDirectionalDerivative)(void *self, const unsigned *of, size_t rows, const unsigned *by, size_t columns, const double *seed, double *slopes) { return FAILED; }
FMI(int, SetRealInputDerivatives)(void *self, const unsigned *places, size_t count, const int *orders, const double *values) { return FAILED; }
FMI(int, GetRealOutputDerivatives)(void *self, const unsigned *places, size_t count, const int *orders, double *values) { return FAILED; }
FMI(int, CancelStep)(void *self) { return FAILED; }
FMI(int, GetStatus)(void *self, int kind, int *value) { return DISCARD; }
FMI(int, GetRealStatus)(void *self, int kind, double *value) { return DISCARD; }
FMI(int, GetIntegerStatus)(void *self, int kind, int *value) { return DISCARD; }
FMI(int, GetBooleanStatus)(void *self, int kind, int *value) { return DISCARD; }
FMI(int, GetStringStatus)(void *self, int kind, const char **value) { return DISCARD; }
