//! Explicit finite elements
