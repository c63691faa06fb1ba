//! The gas and the walls at a point between the cells' centres.

use rensei_grid::Block;
use rensei_mesh::Vector;

use crate::model::Model;
use crate::tier::Tier;

/// A cell's numbers, by their rows.
pub(crate) type Row<'a> = &'a dyn Fn(usize) -> f64;

/// What a viscous gas does at a place on a wall.
#[derive(Clone, Copy, Default)]
pub(crate) struct OnWall {
    pub temperature: f64,
    /// Into the wall.
    pub heat_flux: f64,
    pub shear: Vector,
}

/// The one whose leaves hold a point.
pub(crate) fn tier_at(tiers: &[Tier], point: Vector) -> &Tier {
    let holds = |tier: &&Tier| tier.model.grid.is_leaf(tier.model.grid.cell_at(point));
    tiers.iter().rev().find(holds).unwrap_or(&tiers[0])
}

/// A `value` at a point, interpolated linearly between the cells on its own side of any wall.
pub(crate) fn in_fluid(
    tiers: &[Tier],
    point: Vector,
    value: impl Fn(&Model, Row<'_>) -> f64,
) -> Option<f64> {
    let (tier, mut sum) = (tier_at(tiers, point), 0.0);
    let weights = tier
        .around(point, |spot, weight| sum += weight * value(&tier.model, &tier.flows[0].at(spot)));
    (weights > 0.0).then(|| sum / weights)
}

/// The same or, inside a solid, that of the fluid which was last there.
pub(crate) fn anywhere(
    tiers: &[Tier],
    point: Vector,
    value: impl Fn(&Model, Row<'_>) -> f64,
) -> f64 {
    in_fluid(tiers, point, &value).unwrap_or_else(|| {
        let tier = tier_at(tiers, point);
        value(&tier.model, &tier.at(tier.model.grid.cell_at(point)))
    })
}

/// The mean over the sightings within a cell of a point, the nearer ones counting for more. Of a
/// sheet, a side is left out if the point is clearly behind it.
pub(crate) fn on_wall(tiers: &[Tier], point: Vector) -> Option<OnWall> {
    let Tier { model: Model { grid, .. }, immersion, layer, .. } = tier_at(tiers, point);
    let nearest = grid.cell_at(point);
    let first = nearest.map(|index| index.saturating_sub(2));
    let size = std::array::from_fn(|axis| (nearest[axis] + 3).min(grid.cells[axis]) - first[axis]);
    let ways = Block { first, size }
        .each_cell()
        .flat_map(|cell| (0..2 * grid.dimensions).map(move |way| (cell, way)));
    let (mut sum, mut areas) = (OnWall::default(), 0.0);
    for index in ways.filter_map(|(cell, way)| immersion.look(grid, cell, way / 2, way % 2 == 1)) {
        let (sighting, touch) = (&immersion.sightings[index], &layer.touches[index]);
        let offset = (point - sighting.point(grid)).component_div(&grid.spacing);
        let inward = sighting.normal.component_mul(&grid.spacing).normalize();
        let weight: f64 =
            (0..grid.dimensions).map(|axis| (1.0 - offset[axis].abs()).max(0.0)).product();
        if offset.dot(&inward) > -0.1 {
            let area = weight * sighting.area(grid);
            sum.temperature += area * touch.wall_temperature;
            sum.heat_flux -= weight * touch.now.power;
            sum.shear -= weight * touch.now.force;
            areas += area;
        }
    }
    (areas > 0.0).then(|| OnWall {
        temperature: sum.temperature / areas,
        heat_flux: sum.heat_flux / areas,
        shear: sum.shear / areas,
    })
}
