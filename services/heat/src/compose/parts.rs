//! Conductors, from the settings' materials and parts.

use nalgebra::Matrix3;
use rensei_deck::{Conductor, Curve};
use rensei_fem::{Selection, curve};
use rensei_input::{At, Error, Result, si, three};
use rensei_mesh::{Mesh, Vector};

use crate::settings::{Axes, Conducting, MaterialSettings, Settings, Tensor};

fn conductivity(given: &At<Conducting>) -> Result<Vec<Curve>> {
    let tables = match &**given {
        Conducting::Isotropic(table) => vec![Some(table)],
        Conducting::Anisotropic(Tensor { xx, yy, zz, xy, yz, zx }) => {
            vec![Some(xx), Some(yy), Some(zz), xy.as_ref(), yz.as_ref(), zx.as_ref()]
        }
    };
    let curves = tables.into_iter().map(|table| {
        table.map_or(Ok(Curve::constant(0.0)), |table| Curve::new(table.points().to_vec()))
    });
    curves.collect::<Result<_>>().map_err(|error| error.at(given.place()))
}

fn capacity(material: &At<MaterialSettings>) -> Result<Option<[Curve; 2]>> {
    match (&material.density, &material.specific_heat) {
        (Some(density), Some(heat)) => Ok(Some([curve(density)?, curve(heat)?])),
        (None, None) => Ok(None),
        _ => Err(material.error("give both `density` and `specific_heat`, or neither")),
    }
}

fn axes(given: &At<Axes>) -> Result<Matrix3<f64>> {
    let (x, y) = (Vector::from(si(*three(&given.x)?)), Vector::from(si(*three(&given.y)?)));
    let z = x.cross(&y).try_normalize(1e-9 * x.norm() * y.norm());
    let z = z.ok_or_else(|| given.error("`x` and `y` must be two different directions"))?;
    Ok(Matrix3::from_columns(&[x.normalize(), z.cross(&x.normalize()), z]))
}

/// Adds to the deck's `conductors`, until all of the `bulk` is in one.
pub(super) fn add_parts(
    settings: &Settings,
    bulk: &[usize],
    mesh: &mut Mesh,
    conductors: &mut Vec<Conductor>,
) -> Result<()> {
    let mut is_free = vec![true; mesh.elements.len()];
    conductors
        .iter()
        .flat_map(|conductor| &conductor.elements)
        .for_each(|&element| is_free[element] = false);
    // A part that picks nothing takes what the others leave.
    let mut parts: Vec<_> = settings.parts.iter().collect();
    parts.sort_by_key(|part| (part.on.is_none(), part.condition.is_none()));
    for part in parts {
        let name = &part.material;
        let unknown =
            || Error::unknown("material", name, settings.materials.keys()).at(name.place());
        let material = settings.materials.get(&**name).ok_or_else(unknown)?;
        let usual = bulk.iter().copied().filter(|&element| is_free[element]);
        let elements = Selection::new(&part.on, &part.condition, part).among(mesh, usual)?;
        elements.iter().for_each(|&element| is_free[element] = false);
        if let Some(name) = &part.name
            && mesh.groups.insert(name.to_string(), elements.clone()).is_some()
        {
            return Err(name.error(format!("there is a group `{}` already", **name)));
        }
        if let (Some(axes), Conducting::Isotropic(_)) = (&part.axes, &*material.conductivity) {
            return Err(axes.error("`axes` have no effect on an isotropic material"));
        }
        conductors.push(Conductor {
            name: format!("the material `{}`", **name),
            place: part.place(),
            elements,
            conductivity: conductivity(&material.conductivity)?,
            axes: part.axes.as_ref().map_or(Ok(Matrix3::identity()), axes)?,
            capacity: capacity(material)?,
            thickness: part.thickness.as_ref().map(|thickness| thickness.si()),
        });
    }
    let Some(left) = bulk.iter().find(|&&element| is_free[element]).map(|&at| &mesh.elements[at])
    else {
        return Ok(());
    };
    let error = Error::input(format!("{} {} is in no part", left.kind.name(), left.number)).help(
        "in the settings, `[[parts]]` gives elements a material; in a deck, their section does",
    );
    Err(settings.parts.first().into_iter().fold(error, |error, part| error.at(part.place())))
}
