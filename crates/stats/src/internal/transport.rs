//! Exact optimal transport between two small measures, by successive shortest paths.
//!
//! The m sources supply whole units and the n sinks take them, so the method ends without a tolerance.
//! With equal shares a source has n units and a sink takes m.

use super::norm::power;
use super::summation::Head;

/// Of a measure whose shares are unequal. Rounding to these changes W₁ by 10⁻¹³ of the distances.
const UNITS: f64 = (1_u64 << 44) as f64;

/// Keeps its buffers from one problem to the next.
#[derive(Default)]
pub struct Transport {
    lengths: Vec<f64>,
    /// From source i to sink j at i·n + j, as are `lengths` and `flows`.
    costs: Vec<f64>,
    flows: Vec<u64>,
    /// What each source supplies, and what each sink takes.
    units: [Vec<u64>; 2],
    sinks: Vec<Sink>,
    sources: Vec<Supply>,
}

#[derive(Clone, Copy, Default)]
struct Sink {
    demand: u64,
    potential: f64,
    distance: f64,
    reached_from: usize,
    is_settled: bool,
}

#[derive(Clone, Copy, Default)]
struct Supply {
    potential: f64,
    /// Its distance, and the sink whose flow would be taken back to reach it.
    reached: Option<(f64, usize)>,
}

impl Transport {
    /// W_s for s = `order`, where `between(i, j)` is the distance from member i of the first head to member j of the second.
    pub fn distance(
        &mut self,
        heads: [Head; 2],
        order: f64,
        between: impl Fn(usize, usize) -> f64,
    ) -> f64 {
        let [m, n] = heads.map(|head| head.count);
        let are_equal = heads.iter().all(|head| head.unequal_shares().is_none());
        let total = if are_equal { (m * n) as f64 } else { UNITS };
        for (units, head) in self.units.iter_mut().zip(heads) {
            // Rounding the running sum keeps the total.
            let mut sum = 0.0;
            units.clear();
            for (_, share) in head.shares() {
                let before = (sum * total).round();
                sum += share;
                units.push(((sum * total).round() - before) as u64);
            }
        }
        let between = |i, j| between(heads[0].first + i, heads[1].first + j);
        self.lengths.clear();
        self.lengths
            .extend((0..m).flat_map(|i| (0..n).map(move |j| (i, j))).map(|(i, j)| between(i, j)));
        let mut scale = self.lengths.iter().fold(0.0, |most: f64, &length| most.max(length));
        while scale > 0.0 && scale.is_finite() {
            // No optimal plan has a route this dear: one within `scale` costs at most the total.
            let cap = 2.0 * total;
            self.costs.clear();
            self.costs
                .extend(self.lengths.iter().map(|length| power(length / scale, order).min(cap)));
            self.solve(m, n);
            let used = || self.flows.iter().zip(&self.lengths).filter(|(flow, _)| **flow > 0);
            let longest = used().fold(0.0, |most: f64, (_, &length)| most.max(length));
            // Costs far below the scale drown in rounding, as they do at high orders: look closer.
            if power(longest / scale, order) < 1e-3 {
                scale = longest;
                continue;
            }
            let cost: f64 =
                used().map(|(&flow, length)| flow as f64 * power(length / longest, order)).sum();
            return longest * power(cost / total, order.recip());
        }
        scale
    }

    fn solve(&mut self, m: usize, n: usize) {
        self.flows.clear();
        self.flows.resize(m * n, 0);
        self.sinks.clear();
        self.sinks.extend(self.units[1].iter().map(|&demand| Sink { demand, ..Sink::default() }));
        self.sources.clear();
        self.sources.resize(m, Supply::default());
        for source in 0..m {
            let mut supply = self.units[0][source];
            while supply > 0 {
                let sink = self.nearest_open_sink(source);
                supply -= self.send(source, sink, supply);
            }
        }
    }

    /// Dijkstra's method on the costs less the potentials, which it keeps from turning negative.
    fn nearest_open_sink(&mut self, start: usize) -> usize {
        let n = self.sinks.len();
        for sink in self.sinks.iter_mut() {
            (sink.distance, sink.is_settled) = (f64::INFINITY, false);
        }
        for source in self.sources.iter_mut() {
            source.reached = None;
        }
        self.reach(start, 0.0, n);
        loop {
            let open = (0..n).filter(|&j| !self.sinks[j].is_settled);
            let nearest =
                open.min_by(|&a, &b| self.sinks[a].distance.total_cmp(&self.sinks[b].distance));
            let j = nearest.expect("supply and demand are equal, so some sink is open");
            let Sink { distance, demand, .. } = self.sinks[j];
            self.sinks[j].is_settled = true;
            if demand > 0 {
                for sink in self.sinks.iter_mut().filter(|sink| sink.is_settled) {
                    sink.potential -= distance - sink.distance;
                }
                for source in &mut self.sources {
                    source.potential += source.reached.map_or(0.0, |(own, _)| distance - own);
                }
                return j;
            }
            for i in 0..self.sources.len() {
                if self.flows[i * n + j] > 0 && self.sources[i].reached.is_none() {
                    self.reach(i, distance, j);
                }
            }
        }
    }

    fn reach(&mut self, i: usize, distance: f64, through: usize) {
        self.sources[i].reached = Some((distance, through));
        let costs = &self.costs[i * self.sinks.len()..];
        for (sink, cost) in self.sinks.iter_mut().zip(costs) {
            let onward = distance + cost - self.sources[i].potential - sink.potential;
            if !sink.is_settled && onward < sink.distance {
                sink.distance = onward;
                sink.reached_from = i;
            }
        }
    }

    /// Sends as much as the path just found can carry, and returns that amount.
    fn send(&mut self, start: usize, end: usize, supply: u64) -> u64 {
        let n = self.sinks.len();
        let sinks = &self.sinks;
        let sources = &self.sources;
        // Backwards: each sink with the source that feeds it, and the sink that this then feeds less.
        let hop = |j: usize| {
            let i = sinks[j].reached_from;
            let back =
                if i == start { None } else { sources[i].reached.map(|(_, through)| through) };
            (i, j, back)
        };
        let path = || std::iter::successors(Some(hop(end)), |&(_, _, back)| back.map(hop));
        let taken_back = path().filter_map(|(i, _, back)| Some(self.flows[i * n + back?]));
        let amount = taken_back.fold(supply.min(sinks[end].demand), u64::min);
        for (i, j, back) in path() {
            self.flows[i * n + j] += amount;
            if let Some(back) = back {
                self.flows[i * n + back] -= amount;
            }
        }
        self.sinks[end].demand -= amount;
        amount
    }
}
