//! One member of the archive: an array in NumPy's format 1.0.

use crate::FileError;
use ndarray::{ArrayD, IxDyn, ShapeBuilder};

const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// The values begin at a multiple of so many bytes.
const ALIGNMENT: usize = 64;
/// NumPy's own limit.
const MOST_AXES: usize = 64;

/// Its values are borrowed as they are stored.
#[derive(Clone, Debug)]
pub struct Array<'a> {
    /// NumPy's name for the type, such as `<f8`.
    pub dtype: String,
    /// Whether the first axis runs fastest.
    pub is_column_major: bool,
    /// The length of each axis.
    pub shape: Vec<usize>,
    /// The values.
    pub bytes: &'a [u8],
}

impl<'a> Array<'a> {
    pub(super) fn parse(name: &str, member: &'a [u8]) -> Result<Self, FileError> {
        let unknown = || FileError::damaged(format!("{name} is not an array of a known kind"));
        let array = Self::declared(member).ok_or_else(unknown)?;
        let item = item_size(&array.dtype).ok_or_else(unknown)?;
        // Beside an axis of length 0, the others must not be absurd either.
        let size = array
            .shape
            .iter()
            .try_fold(item.max(1), |size, &length| size.checked_mul(length.max(1)));
        let size = size.filter(|&size| size <= isize::MAX as usize);
        if size.map(|size| if array.shape.contains(&0) { 0 } else { size })
            != Some(array.bytes.len())
        {
            let shape = &array.shape;
            return Err(FileError::damaged(format!(
                "{name} declares the shape {shape:?}, which is less or more than the file holds"
            )));
        }
        Ok(array)
    }

    fn declared(member: &'a [u8]) -> Option<Self> {
        let (length, rest) = member.strip_prefix(MAGIC)?.split_first_chunk()?;
        let (header, bytes) = rest.split_at_checked(u16::from_le_bytes(*length).into())?;
        let header = str::from_utf8(header).ok()?;
        let between = |opening: &str, closing: char| {
            Some(header.split_once(opening)?.1.split_once(closing)?.0)
        };
        let lengths =
            between("'shape': (", ')')?.split(',').map(str::trim).filter(|own| !own.is_empty());
        let shape = lengths.map(|length| length.parse().ok()).collect::<Option<Vec<usize>>>()?;
        Some(Self {
            dtype: between("'descr': '", '\'')?.into(),
            is_column_major: between("'fortran_order': ", ',')? == "True",
            shape: (shape.len() <= MOST_AXES).then_some(shape)?,
            bytes,
        })
    }

    /// All that stands before the values.
    pub(super) fn header(&self) -> Vec<u8> {
        let Self { dtype, shape, .. } = self;
        let order = if self.is_column_major { "True" } else { "False" };
        let shape = String::from_iter(shape.iter().map(|length| format!("{length},")));
        let text =
            format!("{{'descr': '{dtype}', 'fortran_order': {order}, 'shape': ({shape}), }}");
        let before = MAGIC.len() + size_of::<u16>();
        let length = (before + text.len() + 1).next_multiple_of(ALIGNMENT) - before;
        let text = format!("{text:0$}\n", length - 1);
        [MAGIC, &(length as u16).to_le_bytes(), text.as_bytes()].concat()
    }

    /// Its values, if they are floats, integers or booleans of the kinds that results have.
    pub(super) fn numbers(&self) -> Option<ArrayD<f64>> {
        let values = match self.dtype.get(1..)? {
            "f8" => self.read(f64::from_le_bytes),
            "f4" => self.read(|bytes| f32::from_le_bytes(bytes).into()),
            "i8" => self.read(|bytes| i64::from_le_bytes(bytes) as f64),
            "i4" => self.read(|bytes| i32::from_le_bytes(bytes).into()),
            "b1" => self.read(|[byte]| f64::from(byte != 0)),
            _ => return None,
        };
        ArrayD::from_shape_vec(IxDyn(&self.shape).set_f(self.is_column_major), values).ok()
    }

    fn read<const N: usize>(&self, from_little_endian: fn([u8; N]) -> f64) -> Vec<f64> {
        let is_big_endian = self.dtype.starts_with('>');
        let read = |&(mut bytes): &[u8; N]| {
            if is_big_endian {
                bytes.reverse();
            }
            from_little_endian(bytes)
        };
        self.bytes.as_chunks().0.iter().map(read).collect()
    }
}

/// The bytes of one value, for the types that are plain data. Objects would be pickles.
fn item_size(dtype: &str) -> Option<usize> {
    let rest = dtype.strip_prefix(['<', '>', '|'])?;
    let (kind, rest) = rest.split_at_checked(1)?;
    // Times have their unit in brackets.
    let count: usize = rest.split('[').next()?.parse().ok()?;
    match kind {
        "b" | "i" | "u" | "f" | "c" | "m" | "M" | "S" => Some(count),
        "U" => count.checked_mul(4),
        _ => None,
    }
}
