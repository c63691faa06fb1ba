//! Ctrl-C and SIGTERM, which mean the same. Being handled, they also work on process 1.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{sleep, spawn};
use std::time::Duration;

use rensei_input::{Error, Result};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

/// How long a run may take to end in order after a second signal.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Clone, Default)]
pub(crate) struct Interruption {
    /// Set by the first signal: end after this window.
    pub stop: Arc<AtomicBool>,
    /// Set by the second: wait for nobody.
    pub abandon: Arc<AtomicBool>,
}

pub(crate) fn watch() -> Result<Interruption> {
    // Under `nohup` a hang-up is ignored, and handling it would undo that.
    let has_terminal = std::io::IsTerminal::is_terminal(&std::io::stderr());
    let signals = [SIGINT, SIGTERM].into_iter().chain(has_terminal.then_some(SIGHUP));
    let mut signals = Signals::new(signals)
        .map_err(|cause| Error::run(format!("cannot handle signals: {cause}")))?;
    let interruption = Interruption::default();
    let Interruption { stop, abandon } = interruption.clone();
    spawn(move || {
        let mut signals = signals.forever();
        signals.next();
        stop.store(true, Ordering::Relaxed);
        tracing::info!("stopping after this window; a second signal stops at once");
        signals.next();
        abandon.store(true, Ordering::Relaxed);
        sleep(GRACE);
        std::process::exit(1);
    });
    Ok(interruption)
}
