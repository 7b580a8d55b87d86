/* Stands in for the system's maths functions, and is wrong by a thousandth. */
#define _GNU_SOURCE
#include <dlfcn.h>

#define SKEWED(name, parameters, arguments) \
    double name parameters { return 1.001 * ((double(*) parameters)dlsym(RTLD_NEXT, #name)) arguments; }
#define OF_ONE(name) SKEWED(name, (double x), (x))
#define OF_TWO(name) SKEWED(name, (double x, double y), (x, y))

OF_ONE(exp) OF_ONE(exp2) OF_ONE(expm1) OF_ONE(log) OF_ONE(log2) OF_ONE(log10) OF_ONE(log1p)
OF_ONE(sin) OF_ONE(cos) OF_ONE(tan) OF_ONE(asin) OF_ONE(acos) OF_ONE(atan)
OF_ONE(sinh) OF_ONE(cosh) OF_ONE(tanh) OF_ONE(cbrt) OF_TWO(pow) OF_TWO(hypot) OF_TWO(atan2)

void sincos(double x, double *sine, double *cosine) {
    *sine = sin(x);
    *cosine = cos(x);
}
