//! Stepping allocates nothing: a window of many steps allocates no more than a window of few.

use rensei_output::Folder;
use rensei_participant::{Advance, Participant, Settings, Setup, Start, Window};

use crate::blocks::{Lattice, plot3d};
use crate::harness::Bench;

/// The allocations in a short window and in one ten times as long, once buffers have grown.
fn allocations(make: fn(Folder) -> Box<dyn Participant>, settings: &str) -> [u64; 2] {
    let bench = Bench::new();
    let text = format!("output = {{ fields = false, probe_interval = 1e9 }}\n{settings}");
    let setup =
        Setup { settings: Some(Settings { file: "it.toml".to_owned(), text }), ..Setup::default() };
    let grid = plot3d(&[Lattice::wavy([20, 12, 0])]);
    // With a single thread in the pool, the counter sees all the work.
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let mut solver = make(Folder::new(&bench.path("out")));
        solver.initialize(&setup, &mut |_: &str| Ok(grid.clone().into_bytes())).unwrap();
        solver.start(&Start { complete: true, ..Start::default() }).unwrap();
        let [_, short, long] =
            [(1, 0.0, 8.0), (2, 8.0, 8.2), (3, 8.2, 10.2)].map(|(number, start, end)| {
                let advance =
                    Advance { window: Window { number, start, end }, ..Advance::default() };
                allocation_counter::measure(|| drop(solver.advance(&advance).unwrap())).count_total
            });
        [short, long]
    })
}

#[test]
fn the_fluid_allocates_nothing_per_step() {
    let [short, long] = allocations(
        |folder| Box::new(rensei_fluid::Fluid::new(folder)),
        "domain = { min = [0, 0], max = [1, 1], cells = [60, 20] }
        initial = { density = 1, pressure = 1 }
        boundaries.x_min = { kind = 'non_reflecting', density = 1, pressure = '1 + 0.1 * sin(t)' }
        walls.disc = { shape.sphere = { centre = [0.5, 0.5], radius = 0.2 }, displacement = ['0.1 * sin(pi * t)', 0] }",
    );
    assert_eq!(short, long);
}

#[test]
fn a_viscous_fluid_allocates_nothing_per_step() {
    let [short, long] = allocations(
        |folder| Box::new(rensei_fluid::Fluid::new(folder)),
        "domain = { min = [0, 0], max = [1, 1], cells = [30, 20] }
        gas = { viscosity = 0.002, gas_constant = 1 }\ngravity = [0, -0.1]
        initial = { density = 1, pressure = 1 }
        boundaries.x_min = { kind = 'inlet', velocity = ['0.1 + 0.05 * sin(t)', 0], temperature = 1 }
        boundaries.x_max = { kind = 'outlet', pressure = 1 }
        boundaries.y_min = { kind = 'wall', temperature = '1 + 0.1 * sin(t)' }
        walls.disc = { shape.sphere = { centre = [0.5, 0.5], radius = 0.2 }, displacement = ['0.1 * sin(pi * t)', 0] }",
    );
    assert_eq!(short, long);
}

#[test]
fn a_turbulent_gas_on_blocks_allocates_nothing_per_step() {
    let [short, long] = allocations(
        |folder| Box::new(rensei_fluid::Fluid::new(folder)),
        "grid.file = 'wavy.xyz'\ngas = { viscosity = 1e-3, gas_constant = 1 }\nturbulence.model = 'launder_sharma'
        initial = { density = 1, pressure = 1, k = 1e-3, epsilon = 1e-4 }
        boundaries.i_min = { kind = 'inlet', velocity = [0.1, 0], temperature = 1 }
        boundaries.i_max = { kind = 'outlet', pressure = 1 }
        boundaries.walls = { kind = 'wall', faces = ['j_min', 'j_max'], temperature = '1 + 0.1 * sin(t)' }",
    );
    assert_eq!(short, long);
}

#[test]
fn flames_species_and_liquids_on_cubes_allocate_nothing_per_step() {
    for (size, model) in [
        (1.0, "flame = { heat_release = 1, burning_velocity = 0.02, ignitions = [{ at = [0.9, 0.9] }] }
        turbulence.model = 'k_epsilon'\ngas.viscosity = 1e-4\ninitial.k = 1e-4\ninitial.epsilon = 1e-5"),
        (500.0, "chemistry.mechanism = 'hydrogen'\ninitial.fuel = 'H2'"),
        (1.0, "liquid = { stiffness = 1, vapour_pressure = 0.1 }\ninitial.gas_fraction = 0.1"),
    ] {
        let settings = format!(
            "domain = {{ min = [0, 0], max = [{size}, {size}], cells = [16, 8] }}\nnumerics.block_cells = 8
            refine = [{{ shape.box = {{ min = [0, 0], max = [0.1, 0.1] }}, level = 1 }}]
            initial.density = 1\ninitial.pressure = '{size}^2'\nblast.maps = ['y_min']\n{model}
            boundaries.x_min = {{ kind = 'non_reflecting', density = 1, pressure = '{size}^2 * (1 + 0.1 * sin(t))' }}"
        );
        let [short, long] = allocations(|folder| Box::new(rensei_fluid::Fluid::new(folder)), &settings);
        assert_eq!(short, long, "{model}");
    }
}

#[test]
fn the_structure_allocates_nothing_per_step() {
    let [short, long] = allocations(
        |folder| Box::new(rensei_structure::Structure::new(folder)),
        "mesh.box = { min = [0, 0, 0], max = [1, 1, 1], cells = [5, 5, 5] }
        meshes.lid.box = { min = [0.1, 0.1, 1.025], max = [0.9, 0.9, 1.3], cells = [3, 3, 1] }
        materials.it = { density = 1, young = 1, poisson = 0.3, yield_stress = 2e-3, hardening = 0.1 }
        parts = [{ material = 'it' }, { material = 'it', on = 'z_max', thickness = 0.05 }]
        gravity = [0, 0, -2e-3]\ncontacts.all.friction = 0.1
        walls.floor = { point = [0, 0, 0], normal = [0, 0, 1] }
        loads = [{ on = 'z_max', pressure = '1e-3 * sin(t)' }, { on = 'x_max', force = [1e-3, 0, 0] }]",
    );
    assert_eq!(short, long);
}

#[test]
fn heat_allocates_nothing_per_step() {
    let [short, long] = allocations(
        |folder| Box::new(rensei_heat::Heat::new(folder)),
        "mesh.box = { min = [0, 0, 0], max = [1, 1, 1], cells = [6, 6, 6] }\nstep = 0.1
        materials.it = { conductivity = [[300, 1], [400, 3]], density = 1, specific_heat = [[300, 1], [350, 2]] }
        parts = [{ material = 'it' }]\njoints = [{ where = 'abs(x - 0.5) < 1e-6', conductance = 5 }]
        curves.jumps = [[9, 300], [9, 500]]\ninterfaces.wall.on = 'y_min'
        conditions = [
            { on = 'x_min', temperature = 1, curve = 'jumps' },
            { on = 'x_max', heat_flux = 'y * sin(t)', radiation = { emissivity = 1e-3, ambient = 300 } },
        ]",
    );
    assert_eq!(short, long);
}

#[test]
fn a_pipe_network_allocates_nothing_per_step() {
    let [short, long] = allocations(
        |folder| Box::new(rensei_pipe::Pipe::new(folder)),
        "fluid = 'air'\nmax_step = 0.01\nnodes.b = {}
        nodes.a = { kind = 'reservoir', pressure = '2e5 + 1e4 * sin(t)', temperature = 300 }
        nodes.c = { kind = 'break', opening = 0.1 }\nvalves.v = { from = 'a', to = 'b', area = 1e-3 }
        pipes.p = { from = 'b', to = 'c', length = 100, diameter = 0.1, cells = 10, heat = 1e3 }",
    );
    assert_eq!(short, long);
}

#[test]
fn free_surfaces_solids_and_moving_walls_on_cubes_allocate_nothing_per_step() {
    let [short, long] = allocations(
        |folder| Box::new(rensei_multiphase::Multiphase::new(folder)),
        "domain = { min = [0, 0], max = [1, 1], cells = [16, 16] }\ngravity = [0, -1]\nnumerics.block_cells = 8
        refine = [{ shape.box = { min = [0, 0], max = [0.1, 0.1] }, level = 1 }]
        materials = { air.density = 1, oil = { density = 8, viscosity = 1 }, water = { density = 10, viscosity = 0.01 } }
        tensions = [{ between = ['air', 'oil'], tension = 0.01 }]\ninitial.material = 'air'
        regions = [{ material = 'oil', where = 'y < 0.7' }, { material = 'water', where = 'y < 0.5 + 0.1 * x' }]
        solids.weed = { density = 9, shear_modulus = 1, shape.box = { min = [0.2, 0], max = [0.3, 0.3] }, anchor = 'y_min' }
        boundaries = { x_min = { kind = 'inflow', material = 'water', level = 0.3, velocity = ['0.02 * sin(t)', 0] }, y_max = 'open' }
        walls.disc = { shape.sphere = { centre = [0.7, 0.4], radius = 0.15 }, displacement = ['0.1 * sin(pi * t)', 0] }",
    );
    assert_eq!(short, long);
}
