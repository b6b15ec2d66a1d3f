//! Numbers stored in whole cache lines, so that no vector load straddles two.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};

use crate::kernels::LANES;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
struct Group([f64; LANES]);

/// A growable array whose length is always a whole number of groups of lanes.
#[derive(Clone, Debug, Default)]
pub struct Aligned(Vec<Group>);

impl Aligned {
    pub fn zeros(size: usize) -> Aligned {
        Aligned(vec![Group::zeroed(); size.div_ceil(LANES)])
    }

    /// Makes room for `size` numbers; new ones are zero.
    #[inline]
    pub fn resize(&mut self, size: usize) {
        self.0.resize(size.div_ceil(LANES), Group::zeroed());
    }

    /// Becomes `size` copies of `value`, and more up to a whole group.
    #[inline]
    pub fn reset(&mut self, size: usize, value: f64) {
        self.0.clear();
        self.0.resize(size.div_ceil(LANES), Group([value; LANES]));
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        bytemuck::must_cast_slice(&self.0)
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        bytemuck::must_cast_slice_mut(&mut self.0)
    }
}
