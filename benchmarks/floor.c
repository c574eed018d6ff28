/* A floor for the time per step: adaptive Ehrenfest on conical-2d (a1 = 2.1) with one leapfrog
 * step for the electrons, and no recording but mean p_E. Prints nanoseconds per step, then that mean.
 * With -DLANES=32 and OpenMP SIMD the compiler runs 32 paths side by side. */
#include <math.h>
#include <stdio.h>
#include <time.h>
#ifndef LANES
#define LANES 1
#endif
#define STEP 0.032
#define EPSILON 0.032

static double x1[LANES], x2[LANES], p1[LANES], p2[LANES], dt[LANES], elapsed[LANES], excited[LANES];
static double ra[LANES], rb[LANES], ia[LANES], ib[LANES]; /* psi = (ra + i ia, rb + i ib) */

int main(void) {
  const long steps = LANES == 1 ? 2400000 : 300000;
  const double tilt = atan2(atan(1.0), atan(-8.2)) / 2;
  for (int k = 0; k < LANES; k++) {
    x1[k] = -2 + 1e-4 * k, x2[k] = 0.5, p1[k] = 1, p2[k] = 1.83;
    ra[k] = sin(tilt), rb[k] = -cos(tilt), dt[k] = STEP * EPSILON;
  }
  const clock_t begun = clock();
  for (long n = 0; n < steps; n++) {
#pragma omp simd
    for (int k = 0; k < LANES; k++) {
      const double h = dt[k], q1 = x1[k] + 0.5 * h * p1[k], q2 = x2[k] + 0.5 * h * p2[k];
      const double s1 = 2 * (q1 - 2.1), s2 = 2 * q2, u = 0.5 * atan(s1), w = 0.5 * atan(s2);
      const double ripple = 2 * cos(q1 * q2);
      double a = ra[k], b = rb[k], c = ia[k], d = ib[k];
      const double weight = 1 / (a * a + b * b + c * c + d * d);
      const double z0 = weight * (a * a + c * c - b * b - d * d), m0 = 2 * weight * (a * b + c * d);
      const double mu = u * z0 + w * m0, top = u - mu, bottom = -u - mu;

      c -= 0.5 * STEP * (top * a + w * b), d -= 0.5 * STEP * (w * a + bottom * b);
      a += STEP * (top * c + w * d), b += STEP * (w * c + bottom * d);
      c -= 0.5 * STEP * (top * a + w * b), d -= 0.5 * STEP * (w * a + bottom * b);
      const double z = 0.5 * (z0 + weight * (a * a + c * c - b * b - d * d));
      const double m = 0.5 * m0 + weight * (a * b + c * d);

      p1[k] -= h * (q1 + ripple * q2 + z / (1 + s1 * s1));
      p2[k] -= h * (M_SQRT2 * q2 + ripple * q1 + m / (1 + s2 * s2));
      x1[k] = q1 + 0.5 * h * p1[k], x2[k] = q2 + 0.5 * h * p2[k];
      ra[k] = a, rb[k] = b, ia[k] = c, ib[k] = d;
      elapsed[k] += h, excited[k] += 0.5 * h * (1 + mu / sqrt(u * u + w * w));
      dt[k] = STEP * EPSILON / fmax(1, sqrt(p1[k] * p1[k] + p2[k] * p2[k]) / (4 * mu * mu));
    }
  }
  const double seconds = (double)(clock() - begun) / CLOCKS_PER_SEC;
  printf("%.2f %g\n", 1e9 * seconds / steps / LANES, excited[0] / elapsed[0]);
}
