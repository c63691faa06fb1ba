//! Compressible flow with immersed walls
