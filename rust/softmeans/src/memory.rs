//! Refusing work that cannot fit in memory, before an allocation aborts the process.

use crate::{Error, Result};
use std::fs::read_to_string;
use std::path::Path;

/// Requests up to this size are not worth a look at the system.
const SMALL: f64 = 32e6;

/// Fails unless `bytes` can be had. Sizes are floats so that no product of dimensions overflows.
pub(crate) fn reserve(bytes: f64, purpose: &'static str, remedy: &'static str) -> Result<()> {
    if bytes <= SMALL || (bytes <= limit(available()) && can_map(bytes)) {
        Ok(())
    } else {
        Err(Error::Memory { bytes, purpose, remedy })
    }
}

/// The most that can be had, given what the system says is `available`, if it says. One that grants any
/// address space, as macOS does, can still hold no more than its memory and its swap space.
fn limit(available: Option<f64>) -> f64 {
    available.or_else(installed).unwrap_or(f64::INFINITY)
}

/// The memory and the swap space, if the system tells.
#[cfg(all(feature = "sysinfo", not(target_os = "linux")))]
fn installed() -> Option<f64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let physical = system.total_memory();
    (physical > 0).then(|| physical as f64 + system.total_swap() as f64)
}

#[cfg(not(all(feature = "sysinfo", not(target_os = "linux"))))]
fn installed() -> Option<f64> {
    let table = read_to_string("/proc/meminfo").ok()?;
    Some(1024.0 * (entry(&table, "MemTotal:")? + entry(&table, "SwapTotal:")?))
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
    let free = 1024.0 * (entry(&table, "MemAvailable:")? + entry(&table, "SwapFree:")?);
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    Some(free.min(left_in_groups(Path::new("/sys/fs/cgroup"), &groups)))
}

/// The least room in the control groups that `/proc/self/cgroup` lists, and in those above them. A job
/// scheduler such as Slurm limits a group well below the root, and often above the process's own.
fn left_in_groups(root: &Path, groups: &str) -> f64 {
    let mut least = f64::INFINITY;
    for line in groups.lines() {
        let (mount, [limit, usage], droppable, own) =
            match line.splitn(3, ':').collect::<Vec<_>>()[..] {
                [_, "", own] => (
                    "",
                    ["memory.max", "memory.current"],
                    &["active_file", "inactive_file", "slab_reclaimable"][..],
                    own,
                ),
                [_, controllers, own] if controllers.split(',').any(|name| name == "memory") => (
                    "memory",
                    ["memory.limit_in_bytes", "memory.usage_in_bytes"],
                    &["total_active_file", "total_inactive_file"][..],
                    own,
                ),
                _ => continue,
            };
        for group in Path::new(own.trim_start_matches('/')).ancestors() {
            let read = |name: &str| {
                read_to_string(root.join(mount).join(group).join(name)).unwrap_or_default()
            };
            // In the first version, this entry tells of groups above that a container cannot see.
            let statistics = read("memory.stat");
            let inherited = entry(&statistics, "hierarchical_memory_limit");
            let limits = read(limit).trim().parse().into_iter().chain(inherited);
            let Some(limit) = limits.reduce(f64::min) else { continue };
            // The use includes caches, which the kernel drops before it kills anything.
            let cached: f64 = droppable.iter().filter_map(|key| entry(&statistics, key)).sum();
            let used = read(usage).trim().parse().unwrap_or(0.0) - cached;
            least = least.min(limit - used.max(0.0));
        }
    }
    least
}

/// The number after `key` in a table with one entry on each line.
fn entry(table: &str, key: &str) -> Option<f64> {
    let mut lines = table.lines().map(str::split_whitespace);
    lines
        .find_map(|mut words| words.next().filter(|&word| word == key).and(words.next()))?
        .parse()
        .ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    #[test]
    fn a_system_that_tells_nothing_is_bounded_by_its_memory() {
        let told = available().unwrap_or(SMALL);
        assert!((told..1e15).contains(&limit(None)));
        assert_eq!(limit(Some(told)), told);
    }

    #[test]
    fn the_tightest_group_above_the_process_counts_less_what_it_uses() {
        let root = std::env::temp_dir().join(format!("softmeans-groups-{}", std::process::id()));
        for (file, text) in [
            ("slurm/memory.max", "9000\n"),
            ("slurm/job/memory.max", "1000\n"),
            ("slurm/job/memory.current", "700\n"),
            ("slurm/job/memory.stat", "inactive_file 200\nactive_file 100\nslab_reclaimable 50\n"),
            ("slurm/job/step/memory.max", "max\n"),
            ("other/memory.max", "5\n"),
            ("memory/memory.limit_in_bytes", "8000\n"),
            ("memory/job/memory.limit_in_bytes", "500\n"),
            ("memory/job/memory.usage_in_bytes", "300\n"),
            ("memory/job/memory.stat", "inactive_file 1\ntotal_inactive_file 50\n"),
            ("memory/box/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/box/memory.usage_in_bytes", "100\n"),
            ("memory/box/memory.stat", "hierarchical_memory_limit 400\n"),
        ] {
            fs::create_dir_all(root.join(file).parent().unwrap()).unwrap();
            fs::write(root.join(file), text).unwrap();
        }
        let groups = [
            "0::/slurm/job/step\n",
            "5:cpu:/other\n4:memory:/job\n0::/\n",
            "4:memory:/hidden/by/a/container",
            "4:memory:/box",
            "0::/",
        ];
        let left = groups.map(|groups| left_in_groups(&root, groups));
        fs::remove_dir_all(root).unwrap();
        assert_eq!(left, [650.0, 250.0, 8000.0, 300.0, f64::INFINITY]);
    }
}
