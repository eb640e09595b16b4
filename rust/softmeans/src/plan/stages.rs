//! The record of the stages that a fit has run.

use std::sync::{Mutex, MutexGuard};
use std::time::Instant;

/// One stage of a fit. If it ran several times on as many rows, as in restarts, the runs are added up.
///
/// Two stages are equal whatever their seconds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stage {
    /// Such as `"seeding"` or `"fit"`. The manual lists them.
    pub name: String,
    /// The rows that it worked on.
    pub rows: usize,
    /// Its passes over those. Passes over some of them are added up, and the sum is rounded up.
    pub sweeps: usize,
    /// The time that it took; 0 in a browser.
    pub seconds: f64,
}

impl PartialEq for Stage {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.rows == other.rows && self.sweeps == other.sweeps
    }
}

/// Whether other stages can be told apart within one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Nesting {
    /// What it calls is part of it. Only such a stage may hand work with stages to other threads.
    Whole,
    /// A stage that begins within it gets an entry of its own, and takes its time and sweeps along.
    Divided,
}

#[derive(Default)]
pub(crate) struct Log(Mutex<Entries>);

#[derive(Default)]
struct Entries {
    /// In the order in which they first began.
    all: Vec<Entry>,
    current: Option<Current>,
}

struct Entry {
    name: &'static str,
    rows: usize,
    swept_rows: usize,
    seconds: f64,
}

#[derive(Clone, Copy)]
struct Current {
    entry: usize,
    nesting: Nesting,
    /// `None` where there is no clock.
    since: Option<Instant>,
}

/// A stage lasts until this is dropped.
#[must_use]
pub(crate) struct Running<'a> {
    log: &'a Log,
    interrupted: Option<Current>,
}

/// WebAssembly without a system has no clock, and asking for it would panic.
fn now() -> Option<Instant> {
    (!cfg!(all(target_family = "wasm", target_os = "unknown"))).then(Instant::now)
}

impl Log {
    /// Begins a stage, unless it is part of the current one.
    pub fn begin(&self, name: &'static str, rows: usize, nesting: Nesting) -> Option<Running<'_>> {
        let mut entries = self.entries();
        if entries.current.is_some_and(|current| current.nesting == Nesting::Whole) {
            return None;
        }
        let known = entries.all.iter().position(|entry| entry.name == name && entry.rows == rows);
        let entry = known.unwrap_or_else(|| {
            entries.all.push(Entry { name, rows, swept_rows: 0, seconds: 0.0 });
            entries.all.len() - 1
        });
        let interrupted = entries.switch_to(Some(Current { entry, nesting, since: now() }));
        Some(Running { log: self, interrupted })
    }

    /// Adds a pass over so many rows to the current stage.
    pub fn count(&self, rows: usize) {
        let mut entries = self.entries();
        if let Some(current) = entries.current {
            entries.all[current.entry].swept_rows += rows;
        }
    }

    pub fn stages(&self) -> Vec<Stage> {
        let stage = |&Entry { name, rows, swept_rows, seconds }: &Entry| Stage {
            name: name.into(),
            rows,
            sweeps: swept_rows.div_ceil(rows.max(1)),
            seconds,
        };
        self.entries().all.iter().map(stage).collect()
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().expect("no thread panics with the lock")
    }
}

impl Entries {
    /// Stops the clock of the current stage, which it returns.
    fn switch_to(&mut self, next: Option<Current>) -> Option<Current> {
        let last = std::mem::replace(&mut self.current, next)?;
        self.all[last.entry].seconds +=
            last.since.map_or(0.0, |since| since.elapsed().as_secs_f64());
        Some(last)
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let resumed = self.interrupted.map(|outer| Current { since: now(), ..outer });
        self.log.entries().switch_to(resumed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counts(log: &Log) -> Vec<(String, usize)> {
        log.stages().into_iter().map(|stage| (stage.name, stage.sweeps)).collect()
    }

    #[test]
    fn a_whole_stage_takes_in_what_it_calls() {
        let log = Log::default();
        let _outer = log.begin("outer", 10, Nesting::Whole);
        drop(log.begin("inner", 4, Nesting::Whole));
        [4, 4, 4].into_iter().for_each(|rows| log.count(rows));
        assert_eq!(counts(&log), [("outer".into(), 2)]);
    }

    #[test]
    fn a_divided_stage_goes_on_after_each_inner_one() {
        let log = Log::default();
        let _outer = log.begin("outer", 10, Nesting::Divided);
        for _ in 0..3 {
            let inner = log.begin("inner", 4, Nesting::Whole);
            log.count(4);
            drop(inner);
            log.count(20);
        }
        assert_eq!(counts(&log), [("outer".into(), 6), ("inner".into(), 3)]);
    }
}
