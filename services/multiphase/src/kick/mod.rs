//! What changes the velocity where it is: viscosity, and then the other forces and the pressure together.
//!
//! Those act on the faces, each by the same difference as the pressure. So whatever a pressure can balance, it balances
//! exactly (Francois et al. 2006), and a cell gets the mean of its two faces' accelerations.

mod forces;
mod projection;
mod viscosity;

pub(crate) use projection::Kick;
