//! The best distinct solutions of a solve. They may be offered in any order, improving or not.

use breakline_model::{FEASIBILITY, Objective};

use crate::Alternative;

pub(super) struct Shortlist {
    room: usize,
    /// Best first; of equals, the earlier.
    kept: Vec<Alternative>,
}

impl Shortlist {
    pub(super) fn new(room: usize) -> Shortlist {
        Shortlist { room, kept: Vec::new() }
    }

    pub(super) fn is_wanted(&self) -> bool {
        self.room > 0
    }

    /// Considers values of the user's model that have passed the checker.
    pub(super) fn offer(&mut self, goal: &Objective, values: &[f64]) {
        let (objective, sign) = (goal.value(values), goal.sense.sign());
        let place = self.kept.partition_point(|kept| sign * kept.objective <= sign * objective);
        let is_repeat = |kept: &Alternative| are_alike(&kept.values, values);
        if place < self.room && !self.kept[..place].iter().any(is_repeat) {
            self.kept.retain(|kept| !is_repeat(kept));
            self.kept.insert(place, Alternative { objective, values: values.to_vec() });
            self.kept.truncate(self.room);
        }
    }

    /// The list, headed by the solve's own answer. Without an answer it is empty.
    pub(super) fn finish(
        mut self,
        goal: &Objective,
        answer: Option<Alternative>,
    ) -> Vec<Alternative> {
        let Some(answer) = answer else { return Vec::new() };
        let sign = goal.sense.sign();
        self.kept.retain(|kept| {
            sign * kept.objective >= sign * answer.objective
                && !are_alike(&kept.values, &answer.values)
        });
        self.kept.insert(0, answer);
        self.kept.truncate(self.room);
        self.kept
    }
}

fn are_alike(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= FEASIBILITY + 1e-9 * a.abs())
}

#[cfg(test)]
mod tests {
    use breakline_model::{Sense, Var};

    use super::*;

    #[test]
    fn keeps_the_best_distinct_ones_in_whatever_order_they_come() {
        let goal =
            Objective { sense: Sense::Maximize, terms: vec![(Var::new(0), 1.0)], constant: 0.0 };
        let mut list = Shortlist::new(4);
        for values in [[3., 0.], [5., 0.], [1., 0.], [3., 1.], [3. + 1e-8, 0.], [4., 0.], [2., 0.]]
        {
            list.offer(&goal, &values);
        }
        let answer = Alternative { objective: 5.0, values: vec![5.0, 1e-9] };
        let kept: Vec<_> = list.finish(&goal, Some(answer)).into_iter().map(|a| a.values).collect();
        assert_eq!(kept, [[5.0, 1e-9], [4.0, 0.0], [3.0 + 1e-8, 0.0], [3.0, 1.0]]);
    }
}
