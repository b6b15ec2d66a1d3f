//! A type for each kind of index, so that a row cannot be passed for a column.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut};

pub trait Id: Copy {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl Id for $name {
            #[inline(always)]
            fn new(index: usize) -> $name {
                $name(index as u32)
            }

            #[inline(always)]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// A column of the problem.
    Col,
    /// A row. The problem's own come first; a cut keeps its id wherever it stands in the LP.
    RowId,
    BlockId,
    /// A point of one block.
    PointId,
    SetId,
    /// The axis of a zig-zag formulation.
    AxisId,
    /// Columns that belong together in the constraint graph.
    ClusterId,
    /// A column that no function determines, in a problem that follows slopes.
    VariableId,
}

/// One item for each index of a kind.
#[derive(Clone, Debug)]
pub struct Per<I, T>(Vec<T>, PhantomData<I>);

impl<I: Id, T> Per<I, T> {
    pub fn filled(count: usize, item: T) -> Per<I, T>
    where
        T: Clone,
    {
        Per(vec![item; count], PhantomData)
    }

    pub fn push(&mut self, item: T) -> I {
        self.0.push(item);
        I::new(self.0.len() - 1)
    }

    pub fn ids(
        &self,
    ) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone + use<I, T> {
        (0..self.0.len()).map(I::new)
    }

    pub fn entries(&self) -> impl Iterator<Item = (I, &T)> {
        self.ids().zip(&self.0)
    }
}

impl<I, T> Default for Per<I, T> {
    fn default() -> Per<I, T> {
        Per(Vec::new(), PhantomData)
    }
}

impl<I, T> FromIterator<T> for Per<I, T> {
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Per<I, T> {
        Per(items.into_iter().collect(), PhantomData)
    }
}

impl<I, T> Deref for Per<I, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<I, T> DerefMut for Per<I, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

macro_rules! indexed {
    ($([$($parameters:tt)*] $container:ty, $id:ty => $item:ty;)*) => {$(
        impl<$($parameters)*> Index<$id> for $container {
            type Output = $item;

            #[inline(always)]
            fn index(&self, id: $id) -> &$item {
                let items: &[$item] = self;
                &items[Id::index(id)]
            }
        }

        impl<$($parameters)*> IndexMut<$id> for $container {
            #[inline(always)]
            fn index_mut(&mut self, id: $id) -> &mut $item {
                let items: &mut [$item] = self;
                &mut items[Id::index(id)]
            }
        }
    )*};
}

// Values travel to and from the LP and the model as plain slices, and coordinates come as such.
indexed! {
    [I: Id, T] Per<I, T>, I => T;
    [] [f64], Col => f64;
    [] Vec<f64>, Col => f64;
    [] [f64], PointId => f64;
}
