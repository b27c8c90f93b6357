//! Finds the boxes that meet another, among many.

use crate::mesh::Bounds;

const LEAF: usize = 8;

/// Each node halves its boxes across the axis along which their centres spread most.
pub struct Tree {
    /// Each with its number. Those of a node follow one another.
    boxes: Vec<(Bounds, usize)>,
    /// Around each node's boxes. The halves of node n are 2n + 1 and 2n + 2.
    nodes: Vec<Bounds>,
}

fn meet(a: &Bounds, b: &Bounds) -> bool {
    (0..3).all(|axis| a.low[axis] <= b.high[axis] && b.low[axis] <= a.high[axis])
}

impl Tree {
    pub fn new(boxes: impl Iterator<Item = Bounds>) -> Self {
        let mut boxes: Vec<_> = boxes.zip(0..).collect();
        let mut nodes = vec![Bounds::of([]); 2 * boxes.len().div_ceil(LEAF).next_power_of_two()];
        divide(&mut boxes, 0, &mut nodes);
        Self { boxes, nodes }
    }

    /// Calls `take` with the number of each.
    pub fn meeting(&self, wanted: Bounds, take: &mut impl FnMut(usize)) {
        self.visit(&self.boxes, 0, &wanted, take)
    }

    fn visit(
        &self,
        boxes: &[(Bounds, usize)],
        node: usize,
        wanted: &Bounds,
        take: &mut impl FnMut(usize),
    ) {
        if !meet(&self.nodes[node], wanted) {
        } else if boxes.len() <= LEAF {
            for (_, number) in boxes.iter().filter(|(own, _)| meet(own, wanted)) {
                take(*number);
            }
        } else {
            let (first, second) = boxes.split_at(boxes.len() / 2);
            self.visit(first, 2 * node + 1, wanted, take);
            self.visit(second, 2 * node + 2, wanted, take);
        }
    }
}

fn divide(boxes: &mut [(Bounds, usize)], node: usize, nodes: &mut [Bounds]) {
    if boxes.len() <= LEAF {
        nodes[node] = Bounds::of(boxes.iter().flat_map(|(own, _)| [own.low, own.high]));
        return;
    }
    let centres = Bounds::of(boxes.iter().map(|(own, _)| own.centre()));
    let axis = (0..3).max_by(|&a, &b| centres.width(a).total_cmp(&centres.width(b))).unwrap_or(0);
    let middle = boxes.len() / 2;
    boxes.select_nth_unstable_by(middle, |a, b| a.0.centre()[axis].total_cmp(&b.0.centre()[axis]));
    let (first, second) = boxes.split_at_mut(middle);
    divide(first, 2 * node + 1, nodes);
    divide(second, 2 * node + 2, nodes);
    let halves = [nodes[2 * node + 1], nodes[2 * node + 2]];
    nodes[node] = Bounds::of(halves.iter().flat_map(|own| [own.low, own.high]));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_trying_every_box_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut any_box = || {
            let low = [(); 3].map(|()| random.f64());
            Bounds { low, high: low.map(|own| own + 0.3 * random.f64()) }
        };
        for count in [1, 8, 9, 17, 129, 1000] {
            let boxes: Vec<Bounds> = (0..count).map(|_| any_box()).collect();
            let tree = Tree::new(boxes.iter().copied());
            for wanted in (0..20).map(|_| any_box()) {
                let mut found = Vec::new();
                tree.meeting(wanted, &mut |number| found.push(number));
                found.sort_unstable();
                assert!(found.into_iter().eq((0..count).filter(|&own| meet(&boxes[own], &wanted))));
            }
        }
    }
}
