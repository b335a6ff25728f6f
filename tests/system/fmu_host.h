/* RUN takes a linked FMU through one step after a change of its input, and prints its output. */
#include <stdio.h>

#include "fmi2FunctionTypes.h"

static void tell(void *host, fmi2String name, fmi2Status status, fmi2String kind, fmi2String text, ...) {
    printf("%s: %s\n", name, text);
}

static const fmi2CallbackFunctions callbacks = {tell};

#define RUN(id, guid) { \
    fmi2InstantiateTYPE id##_fmi2Instantiate; \
    fmi2ExitInitializationModeTYPE id##_fmi2ExitInitializationMode; \
    fmi2SetRealTYPE id##_fmi2SetReal; \
    fmi2GetRealTYPE id##_fmi2GetReal; \
    fmi2DoStepTYPE id##_fmi2DoStep; \
    fmi2ValueReference u = 0, y = 1; \
    double value = 0; \
    void *unit = id##_fmi2Instantiate(#id, fmi2CoSimulation, guid, "", &callbacks, 0, 0); \
    id##_fmi2SetReal(unit, &u, 1, &value); \
    id##_fmi2ExitInitializationMode(unit); \
    value = 1; \
    id##_fmi2SetReal(unit, &u, 1, &value); \
    id##_fmi2SetReal(unit, &y, 1, &value); \
    id##_fmi2DoStep(unit, 0, 1, 1); \
    id##_fmi2GetReal(unit, &y, 1, &value); \
    printf("%.2f\n", value); \
}
