//! Reference cells, quadrature and polynomial bases.
