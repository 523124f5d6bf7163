"""What makes the recorded vectors: a module for each file, and what they share.

A vector that you add, or record again, asks only what its `about` says, and nothing that is there
just to keep it short. Each port of ports/correct_ports.py must pass it, on that port's routes. A
real one differs a little from those, so leave room:

- No new op or keyword, n <= 50, and no line past 50 kB.
- A whole number fits a 32-bit int, with room to spare. mu^n may still overflow one.
- No number is subnormal, which C++'s stod refuses. No answer holds the greatest double, which
  overflows if it is printed with 15 digits.
- A spin may lie near the end of a slot, but on it only where that end is exact however it is worked
  out. Short draws land on one by accident, as they do on the distance h.
- The last bits of the simplex gradient decide nothing.
- A port that rounds another way passes at 1e-11, a hundredth of the tolerance that it is offered.
  So a long walk, or a simplex that is a single point, needs arithmetic that is exact.
- A port in single precision passes level 1 with a tolerance.
- A -inf that only ends a run comes last in its batch of points, and `about` tells of it.
"""
