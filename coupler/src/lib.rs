//! Keeps the participants of a case in step
