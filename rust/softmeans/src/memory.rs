//! Refusing work that cannot fit in memory, before an allocation aborts the process.

use crate::{Error, Result};
use std::fs::read_to_string;

/// Requests up to this size are not worth a look at the system.
const SMALL: f64 = 32e6;

/// Fails unless `bytes` can be had. Sizes are floats so that no product of dimensions overflows.
pub(crate) fn reserve(bytes: f64, purpose: &'static str, remedy: &'static str) -> Result<()> {
    if bytes <= SMALL || (bytes <= available().unwrap_or(f64::INFINITY) && can_map(bytes)) {
        Ok(())
    } else {
        Err(Error::Memory { bytes, purpose, remedy })
    }
}

/// Whether the allocator grants the address space. The pages are never touched.
fn can_map(bytes: f64) -> bool {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes as usize).is_ok();
    std::hint::black_box(&probe);
    granted
}

/// What Linux could give without killing the process. It grants more address space than that.
fn available() -> Option<f64> {
    let table = read_to_string("/proc/meminfo").ok()?;
    let kilobytes = |key: &str| -> Option<f64> {
        let line = table.lines().find_map(|line| line.strip_prefix(key))?;
        line.split_whitespace().next()?.parse().ok()
    };
    let free = 1024.0 * (kilobytes("MemAvailable:")? + kilobytes("SwapFree:")?);
    let container = read_to_string("/sys/fs/cgroup/memory.max").ok();
    Some(container.and_then(|text| text.trim().parse().ok()).map_or(free, |cap| free.min(cap)))
}
