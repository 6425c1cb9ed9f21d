//! Optimal length limiting, by Larmore and Hirschberg's package-merge.

use smallvec::{SmallVec, smallvec};

use super::{MAX_CODE_BITS, PerNode, PerSymbol};

/// The code length for each of two or more ascending `weights` in the cheapest code that has
/// none above `max_bits`.
///
/// Each level's list holds the leaves and the pairs ("packages") of the list one level deeper,
/// in order of weight. The cheapest code takes the first `2n - 2` items of the top list, and a
/// leaf's length is the number of levels at which it is taken, itself or inside a package.
#[inline(never)] // Most codes need no limit, and should not pay for this large stack frame.
pub fn package_merge(weights: &[u64], max_bits: u8) -> PerSymbol<u8> {
    let leaf_count = weights.len();
    assert!(leaf_count as u128 <= 1 << max_bits, "the limit leaves no codeword for some symbols");
    let list_len = 2 * leaf_count - 2;

    // Both lists end in sentinels, so the merge needs no end test.
    let mut leaves = PerNode::from_slice(weights);
    leaves.resize(list_len + 1, u64::MAX);
    let mut packages: PerNode<u64> = smallvec![u64::MAX; list_len + 1];
    let mut list: PerNode<u64> = smallvec![0; list_len];
    // For each level, deepest first: how many leaves are among the list's first 1, 2, 3... items.
    let mut leaves_among: SmallVec<[u32; 520 * MAX_CODE_BITS as usize]> =
        smallvec![0; list_len * usize::from(max_bits)];
    let (leaves, packages) = (&leaves[..], &mut packages[..]);

    for level in leaves_among.chunks_exact_mut(list_len) {
        let mut next_leaf = 0;
        for (index, (item, among)) in list.iter_mut().zip(level).enumerate() {
            let (leaf, package) = (leaves[next_leaf], packages[index - next_leaf]);
            *item = leaf.min(package);
            next_leaf += usize::from(leaf <= package);
            *among = next_leaf as u32;
        }
        for (package, [first, second]) in packages.iter_mut().zip(list.as_chunks().0) {
            *package = first.saturating_add(*second);
        }
    }

    let mut lengths: PerSymbol<u8> = smallvec![0; leaf_count];
    let mut taken = list_len;
    for level in leaves_among.chunks_exact(list_len).rev() {
        let Some(&leaves_taken) = level[..taken].last() else { break };
        for len in &mut lengths[..leaves_taken as usize] {
            *len += 1;
        }
        taken = 2 * (taken - leaves_taken as usize);
    }
    lengths
}
