//! The container: an uncompressed zip file of arrays, of which one is the header's text.

use super::array::Array;
use crate::{Error, FileError, Result, memory};
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveWriter};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

const HEADER: &str = "header";
const SUFFIX: &str = ".npy";
/// The most that is read from a pipe or a device, which has no size to go by.
const MOST_OF_UNKNOWN_SIZE: u64 = 1 << 30;

/// A file's members, borrowed from its bytes.
pub struct Archive<'a> {
    /// JSON, as Python writes it.
    pub header: &'a str,
    /// By the names that the header has for them.
    pub arrays: BTreeMap<String, Array<'a>>,
}

/// Fails unless so many bytes are within the `limit`, and free.
pub(super) fn reserve(bytes: f64, limit: u64) -> Result<()> {
    let is_granted = bytes <= limit as f64 && memory::reserve(bytes, "", "").is_ok();
    if is_granted { Ok(()) } else { Err(FileError::TooLarge { bytes }.into()) }
}

/// All of a file, if that takes no more memory than the `limit`.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(FileError::Io)?;
    let about = file.metadata().map_err(FileError::Io)?;
    let most = if about.is_file() { about.len() } else { MOST_OF_UNKNOWN_SIZE.min(limit) };
    reserve(about.len() as f64, limit)?;
    let mut bytes = Vec::with_capacity(about.len() as usize);
    file.take(most.saturating_add(1)).read_to_end(&mut bytes).map_err(FileError::Io)?;
    if bytes.len() as u64 > most {
        return Err(FileError::TooLarge { bytes: bytes.len() as f64 }.into());
    }
    Ok(bytes)
}

impl<'a> Archive<'a> {
    /// Checks every member's checksum and size. Nothing is copied.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut arrays = members(bytes)?;
        let header = arrays.remove(HEADER).ok_or_else(|| FileError::damaged("it has no header"))?;
        let header = str::from_utf8(header.bytes).map_err(FileError::damaged)?;
        Ok(Self { header, arrays })
    }

    /// Writes the arrays, and then the header.
    pub fn write(&self, out: impl Write) -> Result<()> {
        let header = Array {
            dtype: "|u1".into(),
            is_column_major: false,
            shape: vec![self.header.len()],
            bytes: self.header.as_bytes(),
        };
        let named = self.arrays.iter().map(|(name, array)| (name.as_str(), array));
        write_members(named.chain([(HEADER, &header)]), out)
            .map_err(|error| Error::File(FileError::Io(error)))
    }
}

fn members(bytes: &[u8]) -> Result<BTreeMap<String, Array<'_>>, FileError> {
    let archive = ZipArchive::from_slice(bytes).map_err(FileError::damaged)?;
    let mut arrays = BTreeMap::new();
    let mut unclaimed = bytes.len();
    for record in archive.entries() {
        let record = record.map_err(FileError::damaged)?;
        let name = String::from_utf8_lossy(record.file_path().as_bytes());
        let name = name.strip_suffix(SUFFIX).unwrap_or(&name);
        if record.compression_method() != CompressionMethod::STORE {
            return Err(FileError::damaged(format!("{name} is compressed")));
        }
        let entry = archive.get_entry(record.wayfinder()).map_err(FileError::damaged)?;
        let (start, end) = entry.compressed_data_range();
        let member = &bytes[start as usize..end as usize];
        // Members that overlap could make a small file take long.
        unclaimed = unclaimed
            .checked_sub(member.len())
            .ok_or_else(|| FileError::damaged("its members overlap"))?;
        if rawzip::crc32(member) != record.crc32() {
            return Err(FileError::Checksum { member: name.into() });
        }
        arrays.insert(name.into(), Array::parse(name, member)?);
    }
    match arrays.len() as u64 == archive.entries_hint() {
        true => Ok(arrays),
        false => Err(FileError::damaged("it lacks a member, or has one twice")),
    }
}

fn write_members<'m>(
    members: impl Iterator<Item = (&'m str, &'m Array<'m>)>,
    out: impl Write,
) -> io::Result<()> {
    let failed = |error: rawzip::Error| match error.into_kind() {
        rawzip::ErrorKind::IO(error) => error,
        other => io::Error::other(other.to_string()),
    };
    let mut archive = ZipArchiveWriter::new(out);
    for (name, array) in members {
        let name = format!("{name}{SUFFIX}");
        let (mut entry, config) = archive.new_file(name.as_str()).start().map_err(failed)?;
        let mut member = config.wrap(&mut entry);
        member.write_all(&array.header())?;
        member.write_all(array.bytes)?;
        let descriptor = member.finish().map_err(failed)?.1;
        entry.finish(descriptor).map_err(failed)?;
    }
    archive.finish().map_err(failed)?.flush()
}
