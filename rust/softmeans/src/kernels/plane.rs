//! The matrix that kernels work on.

use super::dispatch::Isa;
use super::real::{Real, Vector, lanes};
use fearless_simd::SimdBase;
use std::iter::StepBy;
use std::ops::{Deref, Range};

/// Rows are padded to a multiple of this many elements: two of the widest vectors.
pub(crate) const PAD: usize = 32;
/// The most samples that a tile holds.
pub(crate) const WIDEST: usize = 512;
const CACHE_LINE: usize = 64;

/// A zero-initialised matrix whose rows start on a cache line and are padded to whole vectors.
pub(crate) struct Plane<T> {
    buffer: Vec<T>,
    origin: usize,
    height: usize,
    width: usize,
    stride: usize,
}

impl<T: Real> Plane<T> {
    pub fn new(height: usize, width: usize) -> Self {
        let line = CACHE_LINE / size_of::<T>();
        // An odd number of cache lines per row spreads a column over all the cache's sets.
        let stride = width.next_multiple_of(PAD) + line;
        let length = if height == 0 { 0 } else { height * stride + line };
        let buffer = vec![T::default(); length];
        let origin = buffer.as_ptr().align_offset(CACHE_LINE).min(line);
        Self { buffer, origin, height, width, stride }
    }

    /// The plane whose entry (r, i) is `entry(r, i)`.
    pub fn from_fn(height: usize, width: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut plane = Self::new(height, width);
        for r in 0..height {
            for (i, value) in plane.row_mut(r).iter_mut().enumerate() {
                *value = T::of(entry(r, i));
            }
        }
        plane
    }

    #[inline(always)]
    pub fn height(&self) -> usize {
        self.height
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    pub fn row(&self, r: usize) -> &[T] {
        &self.buffer[self.origin + r * self.stride..][..self.width]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, r: usize) -> &mut [T] {
        &mut self.buffer[self.origin + r * self.stride..][..self.width]
    }

    /// Sets every entry to 0.
    pub fn clear(&mut self) {
        self.buffer.fill(T::default());
    }

    /// Takes the values of a plane of the same shape.
    pub fn assign(&mut self, other: &Self) {
        (0..self.height).for_each(|r| self.row_mut(r).copy_from_slice(other.row(r)));
    }

    /// The `count` entries from (r, i) on, for the matrix products, whose inner loops have no slot
    /// left for a check.
    ///
    /// # Safety
    /// `r < height`, and they end within the width rounded up to [`PAD`].
    #[inline(always)]
    pub(super) unsafe fn run_unchecked(&self, r: usize, i: usize, count: usize) -> &[T] {
        debug_assert!(r < self.height && i + count <= self.width.next_multiple_of(PAD));
        let start = self.origin + r * self.stride + i;
        // SAFETY: the buffer holds `height` padded rows, and the caller stays within one.
        unsafe { self.buffer.get_unchecked(start..start + count) }
    }

    /// The `count` entries from (r, i) on, which may reach into the padding.
    #[inline(always)]
    pub(super) fn run_mut(&mut self, r: usize, i: usize, count: usize) -> &mut [T] {
        &mut self.buffer[self.origin + r * self.stride + i..][..count]
    }

    /// Access by vectors. Taken once, ahead of a loop, it keeps the geometry in registers.
    #[inline(always)]
    pub(super) fn read<S: Isa>(&self, s: S) -> Reader<'_, T, S> {
        let data = self.buffer.get(self.origin..).unwrap_or_default();
        Vectors { s, data, height: self.height, width: self.width, stride: self.stride }
    }

    /// As [`Self::read`], for writing too.
    #[inline(always)]
    pub(super) fn write<S: Isa>(&mut self, s: S) -> Vectors<&mut [T], S> {
        let data = self.buffer.get_mut(self.origin..).unwrap_or_default();
        Vectors { s, data, height: self.height, width: self.width, stride: self.stride }
    }
}

/// A borrowed plane, read and written a vector at a time.
#[derive(Clone, Copy)]
pub(super) struct Vectors<D, S> {
    s: S,
    data: D,
    pub height: usize,
    pub width: usize,
    stride: usize,
}

pub(super) type Reader<'a, T, S> = Vectors<&'a [T], S>;

impl<T: Real, D: Deref<Target = [T]>, S: Isa> Vectors<D, S> {
    /// The columns at which a row's vectors start.
    #[inline(always)]
    pub fn steps(&self) -> StepBy<Range<usize>> {
        (0..self.width).step_by(lanes::<T, S>(self.s))
    }

    /// Where some vectors from (r, i) on lie in the data. One comparison proves that they do.
    #[inline(always)]
    fn span(&self, r: usize, i: usize, vectors: usize) -> Range<usize> {
        let (start, count) = (r * self.stride + i, vectors * lanes::<T, S>(self.s));
        assert!(start < (self.data.len() + 1).saturating_sub(count));
        start..start + count
    }

    /// The vector that starts at (r, i).
    #[inline(always)]
    pub fn get(&self, r: usize, i: usize) -> Vector<T, S> {
        // SAFETY: `span` has checked the bounds.
        Vector::<T, S>::from_slice(self.s.token(), unsafe {
            self.data.get_unchecked(self.span(r, i, 1))
        })
    }

    /// The two vectors that start at (r, i).
    #[inline(always)]
    pub fn get_two(&self, r: usize, i: usize) -> [Vector<T, S>; 2] {
        // SAFETY: `span` has checked the bounds.
        let both = unsafe { self.data.get_unchecked(self.span(r, i, 2)) };
        let (a, b) = both.split_at(lanes::<T, S>(self.s));
        [
            Vector::<T, S>::from_slice(self.s.token(), a),
            Vector::<T, S>::from_slice(self.s.token(), b),
        ]
    }

    /// [`Self::get`] for inner loops that have no slot left for a check.
    ///
    /// # Safety
    /// `r < height`, and the vector ends within the width rounded up to [`PAD`].
    #[inline(always)]
    pub unsafe fn get_unchecked(&self, r: usize, i: usize) -> Vector<T, S> {
        let (start, count) = (r * self.stride + i, lanes::<T, S>(self.s));
        debug_assert!(r < self.height && i + count <= self.width.next_multiple_of(PAD));
        // SAFETY: the data hold `height` padded rows, and the caller stays within one.
        Vector::<T, S>::from_slice(self.s.token(), unsafe {
            self.data.get_unchecked(start..start + count)
        })
    }
}

impl<T: Real, S: Isa> Vectors<&mut [T], S> {
    /// Stores a vector at (r, i).
    #[inline(always)]
    pub fn set(&mut self, r: usize, i: usize, value: Vector<T, S>) {
        let span = self.span(r, i, 1);
        // SAFETY: `span` has checked the bounds.
        value.store_slice(unsafe { self.data.get_unchecked_mut(span) });
    }

    /// [`Self::set`] for inner loops that have no slot left for a check.
    ///
    /// # Safety
    /// As for [`Self::get_unchecked`].
    #[inline(always)]
    pub unsafe fn set_unchecked(&mut self, r: usize, i: usize, value: Vector<T, S>) {
        let (start, count) = (r * self.stride + i, lanes::<T, S>(self.s));
        debug_assert!(r < self.height && i + count <= self.width.next_multiple_of(PAD));
        // SAFETY: the data hold `height` padded rows, and the caller stays within one.
        value.store_slice(unsafe { self.data.get_unchecked_mut(start..start + count) });
    }

    /// Stores two vectors at (r, i).
    #[inline(always)]
    pub fn set_two(&mut self, r: usize, i: usize, values: [Vector<T, S>; 2]) {
        let (span, count) = (self.span(r, i, 2), lanes::<T, S>(self.s));
        // SAFETY: `span` has checked the bounds.
        let (a, b) = unsafe { self.data.get_unchecked_mut(span) }.split_at_mut(count);
        values[0].store_slice(a);
        values[1].store_slice(b);
    }

    /// Stores one entry at (r, i).
    #[inline(always)]
    pub fn put(&mut self, r: usize, i: usize, value: T) {
        self.data[r * self.stride + i] = value;
    }
}
