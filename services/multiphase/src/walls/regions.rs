//! The parts of the domain that walls keep apart. One that is inside a wall is dry. In one without an open side, the
//! pressure has no level of its own, and what the walls displace has nowhere to go.

use rensei_grid::Body;
use rensei_grid::settings::Wet;

use super::Touch;
use crate::lattice::flags::{CUT, Flags, link};
use crate::lattice::{Field, Lattice, Span, Spot};

/// A region is behind a surface with a rim if it sees this share of that from the back. One that sees less goes round
/// the rim.
const BEHIND: f64 = 0.75;
/// A closed region with less of the domain is a pocket, which keeps the pressure that it had.
const POCKET: f64 = 0.02;

/// Cells that are linked along x.
struct Run {
    cube: usize,
    span: Span,
    /// Another run of its region, and at last that region's index.
    parent: usize,
}

#[derive(Clone, Copy, Default)]
struct Region {
    volume: f64,
    is_dry: bool,
    is_open: bool,
    /// Whatever is being added up, and its weight.
    sums: [f64; 2],
    /// Its mean pressure before a solution.
    level: f64,
}

pub(crate) struct Regions {
    runs: Vec<Run>,
    run_of: Field<u32>,
    all: Vec<Region>,
}

impl Regions {
    pub(super) fn new(lattice: &Lattice) -> Self {
        Self { runs: Vec::new(), run_of: lattice.field(1), all: Vec::new() }
    }

    fn root(&mut self, mut run: usize) -> usize {
        while self.runs[run].parent != run {
            self.runs[run].parent = self.runs[self.runs[run].parent].parent;
            run = self.runs[run].parent;
        }
        run
    }

    fn join(&mut self, cells: [Spot; 2]) {
        let [one, other] = cells.map(|cell| self.root(self.run_of[cell] as usize));
        self.runs[one.max(other)].parent = one.min(other);
    }

    fn index(&self, cell: Spot) -> usize {
        self.runs[self.run_of[cell] as usize].parent
    }

    fn connect(&mut self, lattice: &Lattice, flags: &Field<Flags>) {
        self.runs.clear();
        for cube in &lattice.cubes {
            let (row, first) = (flags.cube(cube.index), self.runs.len());
            let is_cut = row.iter().fold(0, |all, it| all | it) & CUT != 0;
            for (cell, line) in lattice.lines(cube) {
                let mut place = line.first;
                for run in line.of(row).split_inclusive(|it| it & link(0, true) == 0) {
                    let span = Span { first: place, length: run.len() };
                    span.of_mut(self.run_of.row_mut(cube.index, 0)).fill(self.runs.len() as u32);
                    self.runs.push(Run {
                        cube: cube.index,
                        span,
                        parent: if is_cut { self.runs.len() } else { first },
                    });
                    place += run.len();
                }
                for axis in (1..lattice.dimensions)
                    .filter(|&axis| is_cut && cell[axis] > cube.block.first[axis])
                {
                    for place in line.places().filter(|&place| row[place] & link(axis, false) != 0)
                    {
                        self.join(
                            [place, place - lattice.strides[axis]]
                                .map(|it| Spot::new(cube.index, it)),
                        );
                    }
                }
            }
        }
        for (axis, joints) in lattice.joints.iter().enumerate() {
            joints
                .iter()
                .filter(|joint| joint.is_open(axis, flags))
                .for_each(|joint| self.join(joint.cells));
        }
    }

    /// Finds them anew, and clears the flags of the dry ones' cells.
    pub(super) fn find(
        &mut self,
        lattice: &Lattice,
        flags: &mut Field<Flags>,
        touches: &[Touch],
        walls: &[Body],
    ) {
        self.connect(lattice, flags);
        self.all.clear();
        // A parent comes before its children, and so has its region's index by then.
        for at in 0..self.runs.len() {
            let parent = self.runs[at].parent;
            self.runs[at].parent =
                if parent == at { self.all.len() } else { self.runs[parent].parent };
            self.all.extend((parent == at).then(Region::default));
            let Run { cube, span, parent } = self.runs[at];
            self.all[parent].volume += span.length as f64 * lattice.cubes[cube].volume;
        }
        for (index, wall) in walls.iter().enumerate().filter(|it| it.1.wet != Wet::Both) {
            self.all.iter_mut().for_each(|region| region.sums = [0.0; 2]);
            for touch in touches.iter().filter(|touch| touch.wall == index) {
                let (region, is_behind) =
                    (self.index(touch.contact.cell), touch.is_front == (wall.wet == Wet::Inside));
                self.all[region].sums[usize::from(is_behind)] += 1.0;
            }
            for Region { sums: [before, behind], is_dry, .. } in &mut self.all {
                *is_dry |=
                    *behind > if wall.is_closed { 0.0 } else { BEHIND * (*before + *behind) };
            }
        }
        for run in self.runs.iter().filter(|run| self.all[run.parent].is_dry) {
            run.span.of_mut(flags.row_mut(run.cube, 0)).fill(CUT);
        }
    }

    /// Notes that a cell is at a side with a given pressure.
    pub(super) fn open(&mut self, cell: Spot) {
        let region = self.index(cell);
        self.all[region].is_open = true;
    }

    pub(crate) fn are_all_dry(&self) -> bool {
        self.all.iter().all(|region| region.is_dry)
    }

    fn is_closed(region: &Region) -> bool {
        !region.is_dry && !region.is_open
    }

    /// Adds up two `sums` of each run of the closed regions.
    fn add_up(&mut self, sums: impl Fn(usize, Span) -> [f64; 2]) {
        self.all.iter_mut().for_each(|region| region.sums = [0.0; 2]);
        for run in &self.runs {
            let region = &mut self.all[run.parent];
            if Self::is_closed(region) {
                region
                    .sums
                    .iter_mut()
                    .zip(sums(run.cube, run.span))
                    .for_each(|(sum, term)| *sum += term);
            }
        }
    }

    /// Takes some `amount` for its region and its cube from each cell of the closed regions.
    fn lower(&self, field: &mut Field, amount: impl Fn(&Region, usize) -> f64) {
        for run in self.runs.iter().filter(|run| Self::is_closed(&self.all[run.parent])) {
            let amount = amount(&self.all[run.parent], run.cube);
            run.span
                .of_mut(field.row_mut(run.cube, 0))
                .iter_mut()
                .for_each(|value| *value -= amount);
        }
    }

    /// Spreads what a closed region's cells gain on balance evenly over its volume, so that a pressure exists.
    pub(crate) fn balance(&mut self, lattice: &Lattice, gains: &mut Field) {
        self.add_up(|cube, span| [span.of(gains.cube(cube)).iter().sum(), 0.0]);
        self.lower(gains, |region, cube| {
            region.sums[0] * lattice.cubes[cube].volume / region.volume
        });
    }

    /// Of some `flows` into cells, the largest share that any closed region but a pocket keeps.
    pub(crate) fn excess(&mut self, flows: impl Iterator<Item = (Spot, f64, f64)>) -> f64 {
        self.all.iter_mut().for_each(|region| region.sums = [0.0; 2]);
        for (cell, flow, size) in flows {
            let region = self.index(cell);
            let [net, gross] = &mut self.all[region].sums;
            (*net, *gross) = (*net + flow, *gross + size);
        }
        let least = self.least_volume();
        let closed = self
            .all
            .iter()
            .filter(|it| Self::is_closed(it) && it.volume > least && it.sums[1] > 0.0);
        closed.map(|region| region.sums[0].abs() / region.sums[1]).fold(0.0, f64::max)
    }

    fn least_volume(&self) -> f64 {
        POCKET * self.all.iter().filter(|it| !it.is_dry).map(|it| it.volume).sum::<f64>()
    }

    /// The mean pressure in each closed region, in which the lightest fluid counts by far the most.
    fn weigh(&mut self, lattice: &Lattice, pressure: &Field, density: &Field) {
        self.add_up(|cube, span| {
            let cells = span.of(pressure.cube(cube)).iter().zip(span.of(density.cube(cube)));
            cells.fold([0.0; 2], |[sum, weights], (pressure, density)| {
                let weight = lattice.cubes[cube].volume / (density * density);
                [sum + weight * pressure, weights + weight]
            })
        });
    }

    /// Notes the pockets' pressures before a solution.
    pub(crate) fn note_levels(&mut self, lattice: &Lattice, pressure: &Field, density: &Field) {
        let least = self.least_volume();
        let is_pocket = |region: &Region| Self::is_closed(region) && region.volume <= least;
        if self.all.iter().any(is_pocket) {
            self.weigh(lattice, pressure, density);
        }
        for region in &mut self.all {
            region.level = if is_pocket(region) { region.sums[0] / region.sums[1] } else { 0.0 };
        }
    }

    /// Brings them back to that, and the other closed regions to the ambient pressure.
    pub(crate) fn restore_levels(
        &mut self,
        lattice: &Lattice,
        pressure: &mut Field,
        density: &Field,
    ) {
        self.weigh(lattice, pressure, density);
        self.lower(pressure, |region, _| region.sums[0] / region.sums[1] - region.level);
    }
}
