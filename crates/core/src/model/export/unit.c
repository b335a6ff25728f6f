/* The functions of FMI 2.0 for co-simulation, around model.c. Section 2.1.1 has the header put the prefix before them.
 *
 * The inputs are sampled at each multiple of the sample time from the start, and the outputs are held until the next. */
#include <float.h>
#include <stdlib.h>

#include "fmi2Functions.h"
#include "model.c"

#if defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

typedef struct {
    model_state state, spare;
    double u[MODEL_INPUTS], y[MODEL_OUTPUTS];
    int has_state;
    /* The time since the start, in samples; how far rounding may have moved that; and the samples that were taken. */
    double start, now, slack, taken;
    fmi2CallbackLogger logger;
    void *environment;
    char name[256];
} Unit;

static fmi2Status fail(const Unit *unit, const char *cause) {
    if (unit->logger) unit->logger(unit->environment, unit->name, fmi2Error, "logStatusError", cause);
    return fmi2Error;
}

static fmi2Status take_sample(Unit *unit, model_state *state) {
    if (!unit->has_state && unit->taken == 0) model_init(state, unit->u);
    model_step(state, unit->u, unit->y);
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        if (!isfinite(unit->y[i])) return fail(unit, "The model has diverged.");
    return fmi2OK;
}

static void begin(Unit *unit) {
    const double starts[] = {STARTS};
    memcpy(unit->u, starts, sizeof starts);
    unit->has_state = 0;
    unit->start = unit->now = unit->slack = unit->taken = 0;
}

const char *fmi2GetTypesPlatform(void) { return "default"; }
const char *fmi2GetVersion(void) { return "2.0"; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources, const fmi2CallbackFunctions *callbacks, fmi2Boolean visible, fmi2Boolean logging) {
    Unit *unit = calloc(1, sizeof(Unit));
    if (!unit) return NULL;
    if (name) strncat(unit->name, name, sizeof unit->name - 1);
    if (callbacks) unit->logger = callbacks->logger, unit->environment = callbacks->componentEnvironment;
    begin(unit);
    if (type == fmi2CoSimulation && guid && strcmp(guid, GUID) == 0) return unit;
    fail(unit, type == fmi2CoSimulation ? "The GUID is not that of this unit." : "This unit is only for co-simulation.");
    free(unit);
    return NULL;
}

void fmi2FreeInstance(fmi2Component self) { free(self); }

fmi2Status fmi2Reset(fmi2Component self) {
    begin(self);
    return fmi2OK;
}

fmi2Status fmi2SetupExperiment(fmi2Component self, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
    ((Unit *)self)->start = start;
    return fmi2OK;
}

/* Section 4.2.4: the initial state is that of the inputs as they are now. */
fmi2Status fmi2ExitInitializationMode(fmi2Component self) {
    Unit *unit = self;
    model_init(&unit->state, unit->u);
    unit->has_state = 1;
    return fmi2OK;
}

fmi2Status fmi2SetReal(fmi2Component self, const fmi2ValueReference places[], size_t count, const fmi2Real values[]) {
    for (size_t i = 0; i < count; i++) {
        if (places[i] >= MODEL_INPUTS) return fail(self, "Only inputs can be set.");
        if (!isfinite(values[i])) return fail(self, "An input is not finite.");
        ((Unit *)self)->u[places[i]] = values[i];
    }
    return fmi2OK;
}

fmi2Status fmi2GetReal(fmi2Component self, const fmi2ValueReference places[], size_t count, fmi2Real values[]) {
    Unit *unit = self;
    /* A sample that is due is taken for good only by the next step, since its inputs may still be set. */
    if (unit->now >= unit->taken - unit->slack) {
        unit->spare = unit->state;
        if (take_sample(unit, &unit->spare) != fmi2OK) return fmi2Error;
    }
    for (size_t i = 0; i < count; i++) {
        if (places[i] >= MODEL_INPUTS + MODEL_OUTPUTS) return fail(unit, "There is no such variable.");
        values[i] = places[i] < MODEL_INPUTS ? unit->u[places[i]] : unit->y[places[i] - MODEL_INPUTS];
    }
    return fmi2OK;
}

fmi2Status fmi2DoStep(fmi2Component self, fmi2Real time, fmi2Real length, fmi2Boolean is_final) {
    Unit *unit = self;
    if (!(length >= 0) || !isfinite(time + length)) return fail(unit, "The step is negative or not finite.");
    unit->now = (time + length - unit->start) / MODEL_DT;
    /* A master may count its steps in single precision, or its time from 1970. */
    unit->slack = fmin(0.25, 1e-6 + FLT_EPSILON * unit->now + 1e3 * DBL_EPSILON * fabs(time) / MODEL_DT);
    for (; unit->taken < unit->now - unit->slack; unit->taken++)
        if (take_sample(unit, &unit->state) != fmi2OK) return fmi2Error;
    return fmi2OK;
}

fmi2Status fmi2SetDebugLogging(fmi2Component self, fmi2Boolean on, size_t count, const fmi2String categories[]) { return fmi2OK; }
fmi2Status fmi2EnterInitializationMode(fmi2Component self) { return fmi2OK; }
fmi2Status fmi2Terminate(fmi2Component self) { return fmi2OK; }

#define NONE(type) \
    fmi2Status fmi2Get##type(fmi2Component self, const fmi2ValueReference places[], size_t count, fmi2##type values[]) { return count ? fail(self, "All variables are real.") : fmi2OK; } \
    fmi2Status fmi2Set##type(fmi2Component self, const fmi2ValueReference places[], size_t count, const fmi2##type values[]) { return count ? fail(self, "All variables are real.") : fmi2OK; }
NONE(Integer)
NONE(Boolean)
NONE(String)

#define UNABLE { return fail(self, "The description of this unit does not declare that ability."); }
fmi2Status fmi2GetFMUstate(fmi2Component self, fmi2FMUstate *state) UNABLE
fmi2Status fmi2SetFMUstate(fmi2Component self, fmi2FMUstate state) UNABLE
fmi2Status fmi2FreeFMUstate(fmi2Component self, fmi2FMUstate *state) UNABLE
fmi2Status fmi2SerializedFMUstateSize(fmi2Component self, fmi2FMUstate state, size_t *size) UNABLE
fmi2Status fmi2SerializeFMUstate(fmi2Component self, fmi2FMUstate state, fmi2Byte bytes[], size_t size) UNABLE
fmi2Status fmi2DeSerializeFMUstate(fmi2Component self, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state) UNABLE
fmi2Status fmi2GetDirectionalDerivative(fmi2Component self, const fmi2ValueReference of[], size_t rows, const fmi2ValueReference by[], size_t columns, const fmi2Real seed[], fmi2Real slopes[]) UNABLE
fmi2Status fmi2SetRealInputDerivatives(fmi2Component self, const fmi2ValueReference places[], size_t count, const fmi2Integer orders[], const fmi2Real values[]) UNABLE
fmi2Status fmi2GetRealOutputDerivatives(fmi2Component self, const fmi2ValueReference places[], size_t count, const fmi2Integer orders[], fmi2Real values[]) UNABLE
fmi2Status fmi2CancelStep(fmi2Component self) UNABLE
fmi2Status fmi2GetStatus(fmi2Component self, const fmi2StatusKind kind, fmi2Status *value) { return fmi2Discard; }
fmi2Status fmi2GetRealStatus(fmi2Component self, const fmi2StatusKind kind, fmi2Real *value) { return fmi2Discard; }
fmi2Status fmi2GetIntegerStatus(fmi2Component self, const fmi2StatusKind kind, fmi2Integer *value) { return fmi2Discard; }
fmi2Status fmi2GetBooleanStatus(fmi2Component self, const fmi2StatusKind kind, fmi2Boolean *value) { return fmi2Discard; }
fmi2Status fmi2GetStringStatus(fmi2Component self, const fmi2StatusKind kind, fmi2String *value) { return fmi2Discard; }
