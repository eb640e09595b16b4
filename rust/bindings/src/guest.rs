//! Running work without the GIL, while the calling thread stays in touch with Python.
//!
//! The work runs in a pool. The calling thread waits, checks for signals, and runs whatever the
//! work needs of Python: progress bars and a Dask scheduler then see the user's own thread.

use crate::errors::raise;
use crate::pool::with_pool;
use pyo3::prelude::*;
use softmeans::{Error, Monitor, Progress, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

type Request = Box<dyn FnOnce(Python) -> PyResult<()> + Send>;

/// The work's line to the calling thread.
pub struct Host<'a> {
    requests: Sender<Request>,
    cancelled: &'a AtomicBool,
    progress: Option<Arc<Py<PyAny>>>,
}

impl Host<'_> {
    /// Runs `call` on the calling thread and waits for it. If it raises, the work is cancelled and
    /// the exception goes to the caller.
    pub fn ask<R: Send + 'static>(
        &self,
        call: impl FnOnce(Python) -> PyResult<R> + Send + 'static,
    ) -> Result<R> {
        let (answer, answered) = channel();
        let request = move |py: Python| call(py).map(|value| drop(answer.send(value)));
        self.requests.send(Box::new(request)).map_err(|_| Error::Cancelled)?;
        answered.recv().map_err(|_| Error::Cancelled)
    }
}

impl Monitor for Host<'_> {
    fn cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    fn progress(&self, Progress { stage, step, limit, .. }: Progress) {
        if let Some(callback) = self.progress.clone() {
            // A failure has already set `cancelled`, which the work will see.
            let _ = self.ask(move |py| callback.call1(py, (stage, step, limit)).map(drop));
        }
    }
}

pub fn run<R: Send>(
    py: Python,
    threads: usize,
    progress: Option<Py<PyAny>>,
    work: impl FnOnce(&Host) -> Result<R> + Send,
) -> PyResult<R> {
    let mut result = Err(Error::Cancelled);
    attend(py, threads, progress, Box::new(|host| result = work(host)))?;
    result.map_err(|error| raise(py, error))
}

/// Serves the work until it ends, and returns what Python raised meanwhile. The work is boxed, so
/// that this is compiled once.
fn attend(
    py: Python,
    threads: usize,
    progress: Option<Py<PyAny>>,
    work: Box<dyn FnOnce(&Host) + Send + '_>,
) -> PyResult<()> {
    let cancelled = AtomicBool::new(false);
    let mut raised = None;
    with_pool(py, threads, |pool| {
        py.detach(|| {
            let (requests, inbox) = channel();
            let host = Host { requests, cancelled: &cancelled, progress: progress.map(Arc::new) };
            pool.in_place_scope(|scope| {
                // Dropping `host`, on return or in a panic, closes the channel and ends the wait.
                scope.spawn(move |_| work(&host));
                loop {
                    let request = match inbox.recv_timeout(SIGNAL_PERIOD) {
                        Err(RecvTimeoutError::Disconnected) => break,
                        _ if raised.is_some() => continue,
                        received => received.ok(),
                    };
                    raised = Python::attach(|py| {
                        py.check_signals()?;
                        request.map_or(Ok(()), |request| request(py))
                    })
                    .err();
                    cancelled.store(raised.is_some(), Ordering::Relaxed);
                }
            });
        });
    })?;
    raised.map_or(Ok(()), Err)
}
