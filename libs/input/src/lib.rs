//! What users write, turned into checked SI values: text decoding, units, expressions,
//! parameters, CSV tables, and errors that point at the line.

mod document;
mod error;
mod expression;
mod kinded;
mod memory;
mod parameters;
mod schema;
mod several;
mod sheet;
mod table_file;
mod tabulated;
mod text;
mod units;
mod values;

pub use document::{At, Document};
pub use error::{Error, ErrorKind, Place, Result, is_near, suggest};
pub use expression::Expression;
pub use kinded::{Kinded, OrKind};
pub use memory::require_memory;
pub use parameters::{Parameter, Parameters};
pub use schema::{either, schema_of};
pub use several::{Several, Triple, three};
pub use sheet::Sheet;
pub use tabulated::{Samples, Tabulated, Varied};
pub use text::decode;
pub use units::Dimension;
pub use values::{
    Acceleration, Angle, Area, Conductance, Conductivity, Count, Density, Dissipation, Expansivity,
    Force, Formula, HeatFlux, Length, Mass, MassFlow, Measure, MolarEnergy, Moment, Name, Number,
    Positive, Power, PowerDensity, Pressure, Rate, Resistance, SpecificEnergy, SpecificHeat, Speed,
    Stiffness, Temperature, ThermalConductance, Time, Unit, Viscosity, Volume, VolumeFlow, si,
};
