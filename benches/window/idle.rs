//! A solver that answers every window with the same field, and times the windows.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use rensei_input::Result;
use rensei_participant::{
    Advance, Crossing, Declaration, Description, Field, Files, Finish, Geometry, Interface,
    InterfaceMesh, Outcome, Participant, Quantity, Reading, Setup, Start, Totals,
};
use rensei_proto::{Address, Service, Tls};

pub(crate) const METRIC: &str = "seconds_per_window";
/// The windows that are not timed, in which buffers grow.
pub(crate) const WARM_UP: u64 = 5;

#[derive(Default)]
struct Idle {
    outcome: Outcome,
    began: Option<Instant>,
    seconds_per_window: f64,
}

impl Participant for Idle {
    fn describe(&self) -> Description {
        Description::default()
    }

    fn initialize(&mut self, setup: &Setup, _: &mut dyn Files) -> Result<Declaration> {
        let count = setup.parameters[0].number.unwrap() as usize;
        let mut quantities = [Quantity::FORCE, Quantity::DISPLACEMENT];
        quantities.rotate_left(usize::from(setup.name == "mover"));
        let [written, quantity] = quantities;
        self.outcome.outputs = vec![Field::new("face", &written, vec![1.0; 3 * count])];
        let points = (0..count).map(|point| [point as f64, 0.0, 0.0]).collect();
        let face = Interface::new(
            "face",
            Geometry::Mesh(InterfaceMesh { points, ..InterfaceMesh::default() }),
            vec![written],
            vec![Reading { quantity, required: true }],
        );
        Ok(Declaration { interfaces: vec![face], ..Declaration::default() })
    }

    fn start(&mut self, _: &Start) -> Result<Outcome> {
        Ok(self.outcome.clone())
    }

    fn advance(&mut self, Advance { window, .. }: &Advance) -> Result<Crossing> {
        if window.number >= WARM_UP {
            let began = self.began.get_or_insert_with(Instant::now);
            self.seconds_per_window =
                began.elapsed().as_secs_f64() / (window.number - WARM_UP) as f64;
        }
        Ok(Crossing::Crossed(self.outcome.clone()))
    }

    fn finish(&mut self, _: Finish) -> Result<Totals> {
        Ok(Totals {
            metrics: vec![(METRIC.to_owned(), self.seconds_per_window)],
            ..Totals::default()
        })
    }
}

pub(crate) fn serve() -> ExitCode {
    let service = Service {
        solver: |_| Box::new(Idle::default()),
        address: Address::parse(&std::env::var("RENSEI_LISTEN").unwrap()).unwrap(),
        out: None,
        token: None,
        tls: Tls::default(),
        waive_token: false,
        once: true,
        wait: Some(Duration::from_secs(60)),
        stop: Default::default(),
    };
    rensei_proto::serve(service).unwrap();
    ExitCode::SUCCESS
}
