//! A formulated function's linear relaxation, projected onto its inputs and output.
//!
//! The function stands alone here: the rest of its model, bounds on its inputs included, has no
//! part in the projection. The two metrics are those of Huchette and Vielma.

mod columns;
mod frame;
mod native;
mod program;
mod subproblem;

use breakline_model::Formulation;

pub(crate) use frame::Frame;
pub(crate) use subproblem::{Quantity, Subproblem};

use crate::StudyError;
use crate::geometry::{Point, Polygon, Polytope, dot};
use crate::subject::{Graph, Subject};
use program::Program;

/// Results are rounded to this many digits, below which they are noise of the simplex.
const DIGITS: usize = 13;
/// A volume below this share of the function's bounding box is that noise.
const NO_VOLUME: f64 = 1e-14;
/// An error of this share of the box in the root's volume condemns the formulation's numbers.
const UNRELIABLE: f64 = 1e-7;
/// The work of adding a point to a hull, in looks at a point.
const HULL_WORK: u64 = 100;

/// The projection of a function's relaxation onto (x, z), or onto (x, y, z) for a grid.
#[derive(Clone, Debug)]
pub struct Relaxation {
    pub(crate) body: Body,
    frame: Frame,
}

/// The projection inside the unit box of its [`Frame`].
#[derive(Clone, Debug)]
pub(crate) enum Body {
    Plane(Polygon),
    Space(Polytope),
}

impl Body {
    pub fn volume(&self) -> f64 {
        match self {
            Body::Plane(polygon) => polygon.area(),
            Body::Space(polytope) => polytope.volume(),
        }
    }
}

impl Relaxation {
    /// Its area, or for a grid its volume.
    pub fn volume(&self) -> f64 {
        let share = self.body.volume();
        if share < NO_VOLUME { 0.0 } else { tidy(share * self.frame.volume()) }
    }

    /// The share of `before`'s domain on which this relaxation's envelope is strictly tighter, or
    /// on which it has no point at all.
    ///
    /// `before` must come from the same study and from some of the same branches; the answer
    /// means nothing otherwise.
    pub fn strengthened(&self, before: &Relaxation) -> f64 {
        tidy(match (&self.body, &before.body) {
            (Body::Plane(inner), Body::Plane(outer)) => inner.strengthened(outer),
            (Body::Space(inner), Body::Space(outer)) => inner.strengthened(outer),
            _ => f64::NAN,
        })
    }

    /// Points whose convex hull it is, each as its inputs and then its output; none if it is
    /// infeasible. For a curve they are exactly the vertices, in order around the polygon.
    pub fn points(&self) -> Vec<Vec<f64>> {
        let own = |k, unit| self.frame.to_own(k, unit);
        match &self.body {
            Body::Plane(polygon) => {
                polygon.vertices().iter().map(|&[x, z]| vec![own(0, x), own(2, z)]).collect()
            }
            Body::Space(polytope) => {
                let point = |&[x, y, z]: &Point| vec![own(0, x), own(1, y), own(2, z)];
                polytope.points().iter().map(point).collect()
            }
        }
    }
}

fn tidy(value: f64) -> f64 {
    format!("{value:.*e}", DIGITS - 1).parse().unwrap_or(value)
}

/// Projects one function's relaxation under any branches.
pub(crate) struct Relaxer {
    subject: Subject,
    /// `None` for a native function, whose relaxation is a hull of points.
    program: Option<Program>,
    root: Relaxation,
    work: u64,
}

impl Relaxer {
    pub fn new(subject: &Subject) -> Result<Relaxer, StudyError> {
        if subject.graph.has_ray() {
            return Err(StudyError::Unbounded { function: subject.name.clone() });
        }
        let frame = Frame::around(subject);
        let formulated = subject.formulation != Formulation::Native;
        let program = formulated.then(|| Program::new(subject, frame)).transpose()?;
        let root = Relaxation { body: empty(&subject.graph), frame };
        let mut relaxer = Relaxer { subject: subject.clone(), program, root, work: 0 };
        relaxer.root = relaxer.relax(&Subproblem::default())?;
        // Every formulation starts from the hull of the graph. The simplex can miss it when the
        // coefficients span too many orders, as the slopes of `mc` may; nothing is then reliable.
        let hull = formulated.then(|| relaxer.native_hull(&Subproblem::default()).volume());
        if hull.is_some_and(|hull| (hull - relaxer.root.body.volume()).abs() > UNRELIABLE) {
            return Err(StudyError::Numerical { function: subject.name.clone() });
        }
        Ok(relaxer)
    }

    pub fn subject(&self) -> &Subject {
        &self.subject
    }

    /// The relaxation before any branch.
    pub fn root(&self) -> &Relaxation {
        &self.root
    }

    /// The least and greatest value of each integer variable, in the paper's order.
    pub fn integer_ranges(&self) -> Vec<[f64; 2]> {
        self.program.as_ref().map_or(Vec::new(), Program::integer_ranges)
    }

    /// A repeatable stand-in for the time spent so far, in looks at a point.
    pub fn work(&self) -> u64 {
        self.work + self.program.as_ref().map_or(0, Program::work)
    }

    pub fn relax(&mut self, subproblem: &Subproblem) -> Result<Relaxation, StudyError> {
        subproblem.ranges().try_for_each(|(quantity, _)| self.require(quantity))?;
        let body = match &mut self.program {
            Some(program) => project(program, &self.subject.graph, subproblem)
                .map_err(|_| StudyError::Numerical { function: self.subject.name.clone() })?,
            None => self.native_hull(subproblem),
        };
        Ok(Relaxation { body, frame: self.root.frame })
    }

    /// Checks that the formulation has this quantity.
    pub fn require(&self, quantity: Quantity) -> Result<(), StudyError> {
        let integers = self.program.as_ref().map_or(0, Program::integer_count);
        let inputs = self.subject.inputs.len();
        let axes_of =
            |formulation| if self.subject.formulation == formulation { inputs } else { 0 };
        let (what, position, count) = match quantity {
            Quantity::Integer(position) => ("integer variable", position, integers),
            Quantity::Member(position) => ("set", position, axes_of(Formulation::Sos2)),
            Quantity::Segment(position) => ("zig-zag axis", position, axes_of(Formulation::Zzi)),
            Quantity::Input(position) => ("input", position, inputs),
        };
        if (1..=count).contains(&position) {
            return Ok(());
        }
        let (function, formulation) = (self.subject.name.clone(), self.subject.formulation.name());
        Err(StudyError::NoSuchTarget { function, formulation, what, position, count })
    }

    fn native_hull(&mut self, subproblem: &Subproblem) -> Body {
        let mut points = native::remaining_points(&self.subject.graph, subproblem);
        points.iter_mut().for_each(|point| *point = self.root.frame.point_to_unit(*point));
        let count = points.len() as u64;
        if let Graph::Curve(_) = self.subject.graph {
            self.work += (count + 1) * HULL_WORK;
            return Body::Plane(Polygon::hull(points.iter().map(|&[x, _, z]| [x, z]).collect()));
        }
        let support = |direction| {
            self.work += count + HULL_WORK;
            let reaches = points.iter().map(|&point| (dot(direction, point), point));
            let farthest = reaches.reduce(|best, next| if next.0 > best.0 { next } else { best });
            farthest.map(|(_, point)| point).ok_or(())
        };
        Body::Space(Polytope::trace(support).unwrap_or_default())
    }
}

fn empty(graph: &Graph) -> Body {
    match graph {
        Graph::Curve(_) => Body::Plane(Polygon::default()),
        Graph::Surface(_) => Body::Space(Polytope::default()),
    }
}

fn project(
    program: &mut Program,
    graph: &Graph,
    subproblem: &Subproblem,
) -> Result<Body, program::Failure> {
    let body = program.restrict(subproblem).and_then(|()| match graph {
        Graph::Curve(_) => {
            let support = |[x, z]: [f64; 2]| program.farthest([x, 0.0, z]).map(|[x, _, z]| [x, z]);
            Polygon::trace(support).map(Body::Plane)
        }
        Graph::Surface(_) => Polytope::trace(|toward| program.farthest(toward)).map(Body::Space),
    });
    match body {
        Err(program::Failure::Infeasible) => Ok(empty(graph)),
        body => body,
    }
}
