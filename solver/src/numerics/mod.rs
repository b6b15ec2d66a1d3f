//! The one numerical policy.
//!
//! 1. A model is put into [`Units`] of its own before anything else sees it. Every tolerance applies
//!    there, so none depends on whether the user counts in litres or in tankers.
//! 2. A tolerance may let too much pass, never too little. Derived bounds round outwards, and nothing
//!    is pruned but by the simplex's proof, which has no tolerance.
//! 3. What tolerances let pass is not a solution yet. One that leans on them is solved again in wide
//!    arithmetic with its choices fixed, and then checked in the user's own units.
//! 4. A node that doubles leave in doubt is solved in wide arithmetic too. Objectives that differ only
//!    in their last digits are equal, which is what makes an optimum of zero provable.

mod evidence;
pub mod interval;
pub mod lattice;
pub mod tolerance;
mod units;

pub use units::Units;
