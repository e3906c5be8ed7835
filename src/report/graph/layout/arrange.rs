//! The order of the slots in each layer, and their places from left to right.

use super::Slot;

/// Between neighbours in a layer.
const GAP: f64 = 18.0;
/// After an edge with no label.
const EDGE_GAP: f64 = 9.0;

#[derive(Clone, Copy)]
enum Sweep {
    Down,
    Up,
}

impl Sweep {
    /// The neighbours of `slot` that the sweep has just passed.
    fn behind(self, slot: &Slot) -> &[usize] {
        match self {
            Sweep::Down => &slot.above,
            Sweep::Up => &slot.below,
        }
    }

    fn ahead(self, slot: &Slot) -> &[usize] {
        match self {
            Sweep::Down => &slot.below,
            Sweep::Up => &slot.above,
        }
    }

    fn over(self, layers: &mut [Vec<usize>], visit: impl FnMut(&mut Vec<usize>)) {
        match self {
            Sweep::Down => layers.iter_mut().for_each(visit),
            Sweep::Up => layers.iter_mut().rev().for_each(visit),
        }
    }
}

/// Gives each slot its `x`. The leftmost edge of any slot is at 0.
pub fn arrange(slots: &mut [Slot]) {
    let mut layers = vec![Vec::new(); slots.iter().map(|slot| slot.layer + 1).max().unwrap_or(0)];
    slots.iter().enumerate().for_each(|(number, slot)| layers[slot.layer].push(number));
    let sweeps = |count| [Sweep::Down, Sweep::Up].into_iter().cycle().take(count);
    for sweep in sweeps(7) {
        sweep.over(&mut layers, |layer| untangle(slots, layer, sweep));
    }
    slots.iter_mut().for_each(|slot| slot.x = 0.0);
    for sweep in sweeps(5) {
        sweep.over(&mut layers, |layer| align(slots, layer, sweep));
    }
    let leftmost = slots.iter().map(|slot| slot.x - slot.left).fold(f64::INFINITY, f64::min);
    slots.iter_mut().for_each(|slot| slot.x -= leftmost);
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> Option<f64> {
    let count = values.len();
    (count > 0).then(|| values.sum::<f64>() / count as f64)
}

fn centre(slots: &[Slot], members: &[usize]) -> Option<f64> {
    mean(members.iter().map(|&member| slots[member].x))
}

/// Sorts `layer` by where its neighbours are, which removes most crossings. Here `x` is between 0 and 1.
fn untangle(slots: &mut [Slot], layer: &mut [usize], sweep: Sweep) {
    for &slot in layer.iter() {
        slots[slot].x = centre(slots, sweep.behind(&slots[slot])).unwrap_or(slots[slot].x);
    }
    layer.sort_by(|&one, &other| slots[one].x.total_cmp(&slots[other].x));
    for (position, &slot) in layer.iter().enumerate() {
        slots[slot].x = (position as f64 + 0.5) / layer.len() as f64;
    }
}

/// Centres each family of siblings on its parent, as far as there is room. Siblings keep their
/// distance, so branches that had to part further on run straight from where they fork.
fn align(slots: &mut [Slot], layer: &[usize], sweep: Sweep) {
    let pull = |&parent: &usize| {
        centre(slots, sweep.ahead(&slots[parent])).map_or(0.0, |family| slots[parent].x - family)
    };
    let wish = |slot: &Slot| slot.x + mean(sweep.behind(slot).iter().map(pull)).unwrap_or(0.0);
    let (mut packed, mut wishes, mut edge) = (Vec::new(), Vec::new(), 0.0);
    for slot in layer.iter().map(|&slot| &slots[slot]) {
        let x = edge + slot.left;
        packed.push(x);
        wishes.push(wish(slot) - x);
        edge = x + slot.right + if slot.right > 0.0 { GAP } else { EDGE_GAP };
    }
    for ((&slot, x), shift) in layer.iter().zip(packed).zip(nearest_ascending(&wishes)) {
        slots[slot].x = x + shift;
    }
}

/// The ascending sequence nearest to `values` in least squares, by pooling neighbours that are out of order.
fn nearest_ascending(values: &[f64]) -> impl Iterator<Item = f64> {
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for &value in values {
        let (mut level, mut count) = (value, 1);
        while let Some((before, members)) = pools.pop_if(|pool| pool.0 > level) {
            level = (before * members as f64 + level * count as f64) / (members + count) as f64;
            count += members;
        }
        pools.push((level, count));
    }
    pools.into_iter().flat_map(|(level, count)| std::iter::repeat_n(level, count))
}
