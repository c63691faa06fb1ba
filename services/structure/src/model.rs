//! Everything about a run that the settings fix.
//!
//! Arrays over *freedoms* hold a vector for each node's translation and then, if there are shells,
//! one for each node's rotation, so that one loop integrates both.

use rensei_input::{At, Error, Formula, Result};
use rensei_mesh::{Kind, Mesh, Vector};

use crate::elements::{Batch, Element, LANES, hexahedron, shape, shell};
use crate::material::Material;
use crate::selection::Selection;
use crate::settings::{Freedom, Settings, Triple, three};

pub(crate) struct Model {
    /// The undeformed nodes.
    pub rest: Vec<Vector>,
    pub elements: Vec<Element>,
    /// Each part's thickness, if it is of shells.
    pub thicknesses: Vec<Option<f64>>,
    pub batches: Vec<Batch>,
    /// For each freedom: its mass or rotary inertia, and the inverse for each free component.
    pub masses: Vec<f64>,
    pub mobilities: Vec<Vector>,
    pub initial_velocities: Vec<Vector>,
    /// For each freedom, from `contributions[starts[i]]` on: its places among the batches' forces.
    pub starts: Vec<usize>,
    pub contributions: Vec<u32>,
    pub damping: f64,
    pub step_factor: f64,
}

impl Model {
    pub(crate) fn new(
        settings: &Settings,
        mesh: &Mesh,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut model = Self {
            rest: mesh.points.clone(),
            elements: Vec::new(),
            thicknesses: Vec::new(),
            batches: Vec::new(),
            masses: vec![
                0.0;
                mesh.points.len()
                    * if settings.parts.iter().any(|part| part.thickness.is_some()) {
                        2
                    } else {
                        1
                    }
            ],
            mobilities: Vec::new(),
            initial_velocities: Vec::new(),
            starts: Vec::new(),
            contributions: Vec::new(),
            damping: match &settings.damping {
                Some(damping) if damping.0 < 0.0 => {
                    return Err(damping.error("damping cannot be negative"));
                }
                damping => damping.as_ref().map_or(0.0, |damping| damping.0),
            },
            step_factor: match &settings.step_factor {
                Some(factor) if factor.si() > 1.0 => {
                    return Err(factor.error("above a `step_factor` of 1 the scheme is unstable"));
                }
                factor => factor.as_ref().map_or(0.9, |factor| factor.si()),
            },
        };
        if mesh.lost_mid_nodes {
            warnings.push(
                "the mesh is of second order, and only its elements' corners are used".to_owned(),
            );
        }
        model.add_parts(settings, mesh, warnings)?;
        model.link();
        model.support(settings, mesh)?;
        model.launch(settings)?;
        Ok(model)
    }

    pub(crate) fn points_of(&self, nodes: &[u32]) -> Vec<Vector> {
        nodes.iter().map(|&node| self.rest[node as usize]).collect()
    }

    fn add_parts(
        &mut self,
        settings: &Settings,
        mesh: &Mesh,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let materials: Vec<Material> =
            settings.materials.values().map(Material::new).collect::<Result<_>>()?;
        let mut is_taken = vec![false; mesh.elements.len()];
        let mut turned = 0;
        for (index, part) in settings.parts.iter().enumerate() {
            let material = settings.materials.get_index_of(&*part.material);
            let material = materials[material.ok_or_else(|| {
                Error::unknown("material", &part.material, settings.materials.keys())
                    .at(part.material.place())
            })?];
            let thickness = part.thickness.as_ref().map(|thickness| thickness.si());
            let first = self.elements.len();
            for member in (Selection { on: part.on.as_ref(), condition: None, place: part.place() })
                .elements(mesh)?
            {
                let source = &mesh.elements[member];
                let refuse = |why: &str| {
                    part.error(format!("{} {} {why}", source.kind.name(), source.number))
                };
                match (source.kind, thickness) {
                    _ if std::mem::replace(&mut is_taken[member], true) => {
                        return Err(refuse("is in two parts"));
                    }
                    (Kind::Hexahedron, None) | (Kind::Quadrilateral, Some(_)) => {}
                    (Kind::Hexahedron, Some(_)) => {
                        return Err(refuse("is a solid, and has no `thickness`"));
                    }
                    (Kind::Quadrilateral, None) => {
                        return Err(refuse("is a shell, and needs a `thickness`"));
                    }
                    _ => {
                        return Err(refuse(
                            "cannot be used: a structure is made of hexahedra and quadrilaterals",
                        )
                        .help(if source.kind.dimension() < 2 {
"Gmsh saves only elements that are in physical groups: give the surface or the volume one" } else { "in Gmsh, recombine the mesh" }));
                    }
                }
                let mut nodes = source.nodes().to_vec();
                if thickness.is_none() && shape::measure(&self.points_of(&nodes)) < 0.0 {
                    nodes.rotate_left(4);
                    turned += 1;
                }
                let size = sound_size(&self.points_of(&nodes))
                    .ok_or_else(|| refuse("is collapsed or twisted"))?;
                let mass = material.density * size * thickness.unwrap_or(1.0) / nodes.len() as f64;
                let gyration =
                    thickness.map(|thickness| shell::gyration(thickness, &self.points_of(&nodes)));
                for &node in &nodes {
                    self.masses[node as usize] += mass;
                    if let Some(gyration) = gyration {
                        self.masses[self.rest.len() + node as usize] += mass * gyration;
                    }
                }
                self.elements.push(Element { number: source.number, part: index, nodes });
            }
            let end = self.elements.len();
            let batches = (first..end).step_by(LANES).map(|start| {
                Batch::new(
                    start..end.min(start + LANES),
                    &self.elements,
                    material,
                    thickness,
                    &self.rest,
                )
            });
            self.batches.extend(batches);
            self.thicknesses.push(thickness);
        }
        if turned > 0 {
            warnings.push(format!("{turned} hexahedra were inside out, and were turned"));
        }
        let all = Selection { on: None, condition: None, place: settings.parts.place() }
            .elements(mesh)?;
        match all.into_iter().find(|&member| !is_taken[member]).map(|member| &mesh.elements[member])
        {
            Some(left) => Err(settings.parts.error(format!(
                "{} {} is in no part",
                left.kind.name(),
                left.number
            ))),
            None => Ok(()),
        }
    }

    /// Lists each freedom's contributions in the order of the elements, which fixes their sum's bits.
    fn link(&mut self) {
        let mut pairs = Vec::new();
        for (index, batch) in self.batches.iter().enumerate() {
            for (lane, Element { nodes, .. }) in
                self.elements[batch.elements.clone()].iter().enumerate()
            {
                let freedom = |slot: usize| {
                    nodes[slot % nodes.len()] as usize + slot / nodes.len() * self.rest.len()
                };
                pairs.extend(
                    (0..8).map(|slot| (freedom(slot), ((8 * index + slot) * LANES + lane) as u32)),
                );
            }
        }
        pairs.sort_unstable();
        self.starts = (0..=self.masses.len())
            .map(|freedom| pairs.partition_point(|pair| pair.0 < freedom))
            .collect();
        self.contributions = pairs.into_iter().map(|pair| pair.1).collect();
    }

    fn support(&mut self, settings: &Settings, mesh: &Mesh) -> Result<()> {
        self.mobilities = self
            .masses
            .iter()
            .map(|&mass| Vector::repeat(if mass > 0.0 { mass.recip() } else { 0.0 }))
            .collect();
        let mut fix = |node: usize, freedoms: &[Freedom]| {
            for &freedom in freedoms {
                if let Some(mobility) =
                    self.mobilities.get_mut(node + freedom as usize / 3 * self.rest.len())
                {
                    mobility[freedom as usize % 3] = 0.0;
                }
            }
        };
        for support in &settings.supports {
            let all = [Freedom::X, Freedom::Y, Freedom::Z, Freedom::Rx, Freedom::Ry, Freedom::Rz];
            let selection = Selection {
                on: support.on.as_ref(),
                condition: support.condition.as_ref(),
                place: support.place(),
            };
            let freedoms = support.fix.as_deref().unwrap_or(&all);
            let nodes = selection.nodes(mesh, |node| self.masses[node as usize] > 0.0)?;
            let exists = |node: u32, freedom: Freedom| {
                self.masses
                    .get(node as usize + freedom as usize / 3 * self.rest.len())
                    .is_some_and(|&mass| mass > 0.0)
            };
            if !nodes.iter().any(|&node| freedoms.iter().any(|&freedom| exists(node, freedom))) {
                return Err(support
                    .error("this support holds nothing")
                    .help("only shells' nodes turn; a solid is held by `x`, `y` and `z`"));
            }
            nodes.into_iter().for_each(|node| fix(node as usize, freedoms));
        }
        if settings.plane_strain {
            (0..self.rest.len())
                .for_each(|node| fix(node, &[Freedom::Z, Freedom::Rx, Freedom::Ry]));
        }
        Ok(())
    }

    fn launch(&mut self, settings: &Settings) -> Result<()> {
        fn field<M>(given: Option<&Triple<Formula<M>>>, rest: &[Vector]) -> Result<Vec<Vector>> {
            let Some(given) = given else { return Ok(vec![Vector::zeros(); rest.len()]) };
            rest.iter().map(|&point| evaluate(given, point, 0.0)).collect()
        }
        let has_shells = self.masses.len() > self.rest.len();
        if let Some(spin) = settings.initial.angular_velocity.as_ref().filter(|_| !has_shells) {
            return Err(spin
                .error("only shells' nodes turn")
                .help("give a spinning solid its `velocity` as a formula"));
        }
        let given = [
            field(settings.initial.velocity.as_ref(), &self.rest)?,
            field(settings.initial.angular_velocity.as_ref(), &self.rest)?,
        ]
        .concat();
        let unless_fixed = |(velocity, mobility): (&Vector, &Vector)| {
            velocity.zip_map(mobility, |speed, mobility| if mobility > 0.0 { speed } else { 0.0 })
        };
        self.initial_velocities = given.iter().zip(&self.mobilities).map(unless_fixed).collect();
        Ok(())
    }
}

/// The volume or area of an element, unless it has none or folds over near its corners.
fn sound_size(points: &[Vector]) -> Option<f64> {
    let normal = |at: Vector| {
        let tangents = shape::jacobian(points, at);
        if points.len() == 8 {
            Vector::x() * tangents.determinant()
        } else {
            tangents.column(0).cross(&tangents.column(1))
        }
    };
    let centre = normal(Vector::zeros());
    let is_sound = shape::CORNERS.iter().all(|&corner| {
        normal(Vector::from(corner) / 3f64.sqrt()).dot(&centre) > 1e-6 * centre.norm_squared()
    });
    is_sound.then(|| {
        if points.len() == 8 { hexahedron::integrate(points).0 } else { shape::measure(points) }
    })
}

/// Three formulas at a point and a time.
pub(crate) fn evaluate<M>(
    formulas: &Triple<Formula<M>>,
    point: Vector,
    time: f64,
) -> Result<Vector> {
    let [x, y, z] = three(formulas)?
        .each_ref()
        .map(|formula| finite(formulas, formula.at(point.into(), time), point, time));
    Ok(Vector::new(x?, y?, z?))
}

pub(crate) fn finite<T>(setting: &At<T>, value: f64, point: Vector, time: f64) -> Result<f64> {
    if value.is_finite() {
        return Ok(value);
    }
    Err(setting.error(format!(
        "this is {value} at ({}, {}, {}) m and t = {time:.6e} s",
        point.x, point.y, point.z
    )))
}
