//! The vertices of a model's relaxation and of its integer points, by the double description method
//! in whole numbers. Data must be multiples of 1/16.

use breakline_model::{Model, Var};
use fixedbitset::FixedBitSet;

/// Homogeneous coordinates: one per variable, then the denominator.
type Vector = Vec<i64>;

/// A cone as the sum of lines and extreme rays, each ray with the inequalities tight at it.
#[derive(Clone)]
pub struct Cone {
    lines: Vec<Vector>,
    rays: Vec<(Vector, FixedBitSet)>,
    inequalities: usize,
    width: usize,
}

fn dot(a: &Vector, b: &Vector) -> i64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The multiple of `u`, plus one of `v`, on the plane; `v` must be on the plane's positive side.
fn meet(plane: &Vector, u: &Vector, v: &Vector) -> Vector {
    let (along_u, along_v) = (dot(plane, u), dot(plane, v));
    let sum: Vector = u.iter().zip(v).map(|(u, v)| u * along_v - v * along_u).collect();
    let divisor = sum.iter().fold(0, |divisor, &entry| gcd(divisor, entry.abs()));
    sum.iter().map(|entry| entry / divisor.max(1)).collect()
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Cone {
    /// The relaxation without its sets.
    pub fn of(model: &Model) -> Cone {
        let width = model.variables.len() + 1;
        let lines = (0..width).map(|k| (0..width).map(|l| i64::from(k == l)).collect()).collect();
        let mut cone = Cone { lines, rays: Vec::new(), inequalities: 0, width };
        cone.at_least(&[], -1.0);
        let variables = || model.variables.iter().enumerate().map(|(k, v)| (Var::new(k), v));
        variables().for_each(|(var, variable)| cone.at_least(&[(var, 1.0)], variable.lower));
        for row in &model.rows {
            cone.between(&row.terms, row.lower, row.upper);
        }
        variables().for_each(|(var, variable)| cone.at_least(&[(var, -1.0)], -variable.upper));
        cone
    }

    fn between(&mut self, terms: &[(Var, f64)], lower: f64, upper: f64) {
        self.at_least(terms, lower);
        self.at_least(&terms.iter().map(|&(var, a)| (var, -a)).collect::<Vec<_>>(), -upper);
    }

    /// Bounds of a million or more are meant not to bind, and are skipped.
    fn at_least(&mut self, terms: &[(Var, f64)], side: f64) {
        if side <= -1e6 {
            return;
        }
        let mut plane = vec![0; self.width];
        for (place, a) in
            terms.iter().map(|&(var, a)| (var.index(), a)).chain([(self.width - 1, -side)])
        {
            assert_eq!((16.0 * a).fract(), 0.0);
            plane[place] = (16.0 * a) as i64;
        }
        match self.lines.iter().position(|line| dot(&plane, line) != 0) {
            Some(line) => self.halve_line(&plane, line),
            None => self.cut(&plane),
        }
        self.inequalities += 1;
        for (ray, tight) in &mut self.rays {
            tight.grow(self.inequalities);
            tight.set(self.inequalities - 1, dot(&plane, ray) == 0);
        }
    }

    fn halve_line(&mut self, plane: &Vector, line: usize) {
        let line = self.lines.remove(line);
        let ray: Vector = line.iter().map(|entry| entry * dot(plane, &line).signum()).collect();
        for other in self.lines.iter_mut().chain(self.rays.iter_mut().map(|ray| &mut ray.0)) {
            *other = meet(plane, other, &ray);
        }
        self.rays.push((ray, (0..self.inequalities).collect()));
    }

    fn cut(&mut self, plane: &Vector) {
        let on_side =
            |sign| self.rays.iter().filter(move |ray| dot(plane, &ray.0).signum() == sign);
        let mut rays: Vec<_> = on_side(0).chain(on_side(1)).cloned().collect();
        let inside: Vec<_> = on_side(1).collect();
        for (outside, inside) in on_side(-1).flat_map(|u| inside.iter().map(move |v| (u, v))) {
            let tight = &outside.1 & &inside.1;
            if self.rays.iter().filter(|ray| tight.is_subset(&ray.1)).nth(2).is_none() {
                rays.push((meet(plane, &outside.0, &inside.0), tight));
            }
        }
        self.rays = rays;
    }

    /// Numerators, then the denominator.
    pub fn vertices(&self) -> impl Iterator<Item = &Vector> {
        assert!(self.lines.is_empty() && self.rays.iter().all(|ray| ray.0[self.width - 1] > 0));
        self.rays.iter().map(|ray| &ray.0)
    }

    /// The nonempty polytopes that are left once each integer and each SOS2 set is fixed.
    pub fn integer_points(self, model: &Model) -> Vec<Cone> {
        let mut cones = vec![self];
        let mut branch = |choices: Vec<Vec<(Var, f64)>>| {
            let fixed = |(cone, choice): (&Cone, &Vec<(Var, f64)>)| {
                let mut cone = cone.clone();
                choice.iter().for_each(|&(var, value)| cone.between(&[(var, 1.0)], value, value));
                Some(cone).filter(|cone| !cone.rays.is_empty())
            };
            let pairs =
                cones.iter().flat_map(|cone| choices.iter().map(move |choice| (cone, choice)));
            cones = pairs.filter_map(fixed).collect();
        };
        for (k, variable) in model.variables.iter().enumerate().filter(|entry| entry.1.integer) {
            let values = variable.lower as i32..=variable.upper as i32;
            branch(values.map(|value| vec![(Var::new(k), f64::from(value))]).collect());
        }
        for set in &model.sets {
            let others = |pair: &[Var]| {
                set.members
                    .iter()
                    .filter(|var| !pair.contains(var))
                    .map(|&var| (var, 0.0))
                    .collect()
            };
            branch(set.members.windows(2).map(others).collect());
        }
        cones
    }
}
