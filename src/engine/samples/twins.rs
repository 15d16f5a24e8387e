//! Finds the two halves of a stereo sample, which a SoundFont has as separate regions, so that they play as one.

use std::collections::HashMap;
use std::sync::Arc;

use super::clip::Clip;
use super::octaves;
use super::region::{Region, Twin};
use super::settings::Setting;

/// How far apart two halves may be, among the regions of one range of keys.
const MOST_TRIED: usize = 32;

pub fn join(regions: &mut Vec<Region>, clips: &[Option<Arc<Clip>>]) {
    let shape = |region: &Region| {
        let clip = clips.get(region.clip)?.as_deref().filter(|clip| clip.tracks.len() == 1)?;
        // The copies at lower rates are read at one place for both sides.
        let span = octaves::levels(region, clip).map(|_| (clip.frames(), clip.looped.clone()));
        Some((clip.rate, clip.root, region.looping_of(clip), span))
    };
    let are_twins = |one: &Region, other: &Region| {
        let mut settings = other.settings;
        settings[Setting::Pan] = one.settings[Setting::Pan];
        one.twin.is_none()
            && shape(one).is_some()
            && shape(one) == shape(other)
            && settings == one.settings
            && *one == Region { clip: one.clip, settings, ..other.clone() }
    };
    let (mut kept, mut by_keys) = (Vec::<Region>::new(), HashMap::<_, Vec<usize>>::new());
    for region in regions.drain(..) {
        let earlier = by_keys.entry(region.keys.clone()).or_default();
        if let Some(&first) = earlier.iter().rev().take(MOST_TRIED).find(|&&index| are_twins(&kept[index], &region)) {
            kept[first].twin = Some(Twin {
                clip: region.clip,
                pan: region.settings[Setting::Pan] - kept[first].settings[Setting::Pan],
            });
        } else {
            earlier.push(kept.len());
            kept.push(region);
        }
    }
    *regions = kept;
}
