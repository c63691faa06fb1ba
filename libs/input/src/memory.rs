//! Whether something fits in the memory that this process may use.

use std::fs::read_to_string;
use std::path::Path;

use crate::{Error, Result};

/// The number after `label` in a file of the kernel's.
fn entry(file: impl AsRef<Path>, label: &str) -> Option<f64> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The least of the machine's memory and the limits of its container, its batch job and `ulimit -v`.
/// What others are using counts as free, because that can change, and a case should not run by luck.
fn capacity() -> Option<f64> {
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = groups.lines().flat_map(|line| {
        let (root, name) = match line.split(':').nth(1) {
            Some("memory") => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => ("/sys/fs/cgroup", "memory.max"),
        };
        let own = Path::new(line.splitn(3, ':').nth(2).unwrap_or_default());
        own.ancestors().map(move |group| entry(format!("{root}{}/{name}", group.display()), ""))
    });
    let machine = entry("/proc/meminfo", "MemTotal:").map(|kibibytes| 1024.0 * kibibytes);
    limits
        .chain([machine, entry("/proc/self/limits", "Max address space")])
        .flatten()
        .reduce(f64::min)
}

/// Refuses `what`, if it needs more `bytes` than there are.
pub fn require_memory(what: impl std::fmt::Display, bytes: f64) -> Result<()> {
    match capacity().filter(|&capacity| bytes > capacity) {
        Some(capacity) => Err(Error::input(format!(
            "{what} would need about {:.1} GB of memory, but only {:.1} GB can be used here",
            bytes / 1e9,
            capacity / 1e9
        ))
        .help("use fewer cells or elements, or a larger machine")),
        None => Ok(()),
    }
}
