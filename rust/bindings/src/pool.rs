//! Thread pools of our own. Rayon's global pool is never used: a forked child would hang on it.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::{Mutex, PoisonError};

/// Idle pools beyond this many are closed, the oldest first.
const KEPT: usize = 8;

/// Idle pools, each with the process that made it. The lock is taken only with the GIL held, so
/// it is never held across a fork.
static IDLE: Mutex<Vec<(u32, ThreadPool)>> = Mutex::new(Vec::new());

/// Lends `work` a pool that nothing else is using, so that concurrent calls cannot block each other.
pub fn with_pool<R>(
    _gil: Python,
    threads: usize,
    work: impl FnOnce(&ThreadPool) -> R,
) -> PyResult<R> {
    let process = std::process::id();
    let idle = || IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    // An inherited pool has no threads in this process; closing it could wait on their locks.
    idle().extract_if(.., |(owner, _)| *owner != process).for_each(std::mem::forget);
    let found = idle().extract_if(.., |(_, pool)| pool.current_num_threads() == threads).next();
    let pool = match found {
        Some((_, pool)) => pool,
        None => ThreadPoolBuilder::new()
            .num_threads(threads)
            .thread_name(|index| format!("softmeans-{index}"))
            .build()
            .map_err(|error| PyRuntimeError::new_err(format!("n_threads={threads}: {error}")))?,
    };
    let result = work(&pool);
    let mut idle = idle();
    idle.push((process, pool));
    if idle.len() > KEPT {
        idle.remove(0);
    }
    Ok(result)
}
