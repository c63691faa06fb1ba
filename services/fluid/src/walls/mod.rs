//! Immersed walls. The grid never moves; each wet cell looks along its grid lines for a wall.

mod coupling;
mod exchange;
mod immersion;
mod layer;
mod loads;
mod memory;
mod patches;
mod refill;
mod rims;
mod shares;
mod sides;
mod skin;
mod touch;
mod wall;

pub(crate) use coupling::{average, feel, load};
pub(crate) use exchange::{Exchange, THERMAL, Terms};
pub(crate) use immersion::{Immersion, Sighting};
pub(crate) use layer::Layer;
pub(crate) use loads::Loads;
pub(crate) use memory::WallState;
pub(crate) use patches::{Patch, list_patches};
pub(crate) use refill::Swept;
pub(crate) use rims::Rim;
pub(crate) use sides::side_walls;
pub(crate) use skin::{Heating, Skin};
pub(crate) use touch::Passage;
pub(crate) use wall::Wall;
