//! Which regions a key plays, and which layers they put an end to.

use super::inputs::{Inputs, Note, Reading};
use super::layer::{Layer, Start};
use super::{Group, MOST_LAYERS, Sampler};
use crate::dsp::lanes::{LANES, members};
use crate::dsp::random::Random;
use crate::engine::instruments::model::{ModelContext, Notes};
use crate::engine::samples::{Multisample, Region, Samples, Trigger};
use crate::patch::Sample;

/// What the choice of regions remembers from one note to the next.
pub struct Chooser {
    /// For each program, whose turn it is in each region.
    turns: Vec<Vec<u16>>,
    /// For each program, one bit for each key that is a switch, and the switch that was pressed last.
    switches: Vec<(u128, Option<u8>)>,
    previous: Option<u8>,
    random: Random,
}

impl Chooser {
    pub fn new(samples: &Samples, seed: u64) -> Self {
        let mappings = || samples.programs.iter().map(|(_, program)| &program.mapping);
        let keys = |regions: &[Region]| {
            let keys = regions.iter().filter_map(|region| region.switches.last.clone()).flatten();
            keys.fold(0, |set, key| set | 1u128.unbounded_shl(key.into()))
        };
        Self {
            // Each begins at its last turn, which also maps this memory now and not on the audio thread.
            turns: mappings().map(|mapping| mapping.regions.iter().map(|region| region.turn.1 - 1).collect()).collect(),
            switches: mappings().map(|mapping| (keys(&mapping.regions), mapping.switch)).collect(),
            previous: None,
            random: Random::new(seed),
        }
    }

    /// `down` has a bit for each key under a finger. This counts as one of the region's turns.
    fn admits(&mut self, (index, region): (usize, &Region), inputs: &Inputs, down: u128) -> bool {
        let (switches, program) = (&region.switches, inputs.note.program);
        let is_down = |key: u8| down.unbounded_shr(key.into()) & 1 == 1;
        let last = self.switches[program].1;
        let fits = region.conditions.iter().all(|(input, range)| range.contains(&inputs.get(*input)))
            && switches.last.as_ref().is_none_or(|keys| last.is_some_and(|last| keys.contains(&last)))
            && switches.down.is_none_or(is_down)
            && !switches.up.is_some_and(is_down)
            && switches.previous.is_none_or(|key| self.previous == Some(key));
        // All the takes of a round robin must count together, whichever of them this velocity would play.
        let turn = &mut self.turns[program][index];
        *turn = (*turn + 1) % region.turn.1;
        fits && *turn == region.turn.0
    }
}

impl Group {
    /// The layers of one note, each with the region that it plays.
    fn layers<'a>(
        &'a mut self,
        lane: usize,
        program: &'a Multisample,
    ) -> impl Iterator<Item = (&'a mut Layer, &'a Region)> {
        self.layer_groups[..self.used]
            .iter_mut()
            .filter(move |layer_group| layer_group.active & (1 << lane) != 0)
            .filter_map(move |layer_group| {
                let region = program.mapping.regions.get(layer_group.layers[lane].region)?;
                Some((&mut layer_group.layers[lane], region))
            })
    }
}

impl Sampler {
    pub(super) fn strike(&mut self, groups: &[Notes], slot: usize, context: &ModelContext) {
        let (notes, lane) = (&groups[slot / LANES], slot % LANES);
        let is_fresh = notes.fresh & (1 << lane) != 0;
        for layer_group in &mut self.groups[slot / LANES].layer_groups {
            // A single voice leaves its last note quickly.
            layer_group.layers[lane].choke(Some(0.0));
            layer_group.active &= !(u8::from(is_fresh) << lane);
        }
        self.notes[slot] = notes.keys[lane].and_then(|played| {
            let program = self.samples.place_of(context.process.channels.knobs(played.channel).program)?;
            let pitch = notes.key_pitch(lane, context);
            let (key, reference) = if self.samples.is_backing && self.samples.programs[program].1.mapping.is_kit {
                (played.note, pitch)
            } else {
                (pitch.round().clamp(0.0, 127.0) as u8, pitch.round().clamp(0.0, 127.0))
            };
            let velocity = (127.0 * notes.velocities[lane]).round().max(1.0) as u8;
            let random = (self.chooser.random.bits() >> 16) as f32 * (127.0 / 65_536.0);
            let seen = Reading::new(played, self.samples.is_backing, (notes, slot), context);
            Some(Note { played, program, key, reference, velocity, random, seen })
        });
        let Some(Note { key, program, .. }) = self.notes[slot] else { return };
        let (switches, last) = &mut self.chooser.switches[program];
        if *switches >> key & 1 == 1 {
            *last = Some(key);
        }
        let manner = if notes.detached & (1 << lane) != 0 { Trigger::First } else { Trigger::Legato };
        self.trigger(groups, slot, [Some(Trigger::Attack), Some(manner)], context);
        self.chooser.previous = Some(key);
    }

    pub(super) fn let_go(&mut self, groups: &[Notes], slot: usize, context: &ModelContext) {
        let (notes, lane) = (&groups[slot / LANES], slot % LANES);
        let (is_lifted, is_over) = (notes.lifted & (1 << lane) != 0, notes.let_go & (1 << lane) != 0);
        let Some(note) = self.notes[slot] else { return };
        let offset = notes.value(lane, context, Sample::Release);
        for (layer, _) in
            self.groups[slot / LANES].layers(lane, &self.samples.programs[note.program].1).filter(|_| is_over)
        {
            layer.release(offset);
        }
        self.follow_controllers(notes, slot, context);
        self.trigger(groups, slot, [is_lifted.then_some(Trigger::KeyUp), is_over.then_some(Trigger::Release)], context);
    }

    pub(super) fn follow_controllers(&mut self, notes: &Notes, slot: usize, context: &ModelContext) {
        let Some(note) = &mut self.notes[slot] else { return };
        let now = Reading::new(note.played, self.samples.is_backing, (notes, slot), context);
        if std::mem::replace(&mut note.seen, now) != now {
            let program = &self.samples.programs[note.program].1;
            let inputs = Inputs::new(*note, &program.mapping, context);
            self.groups[slot / LANES]
                .layers(slot % LANES, program)
                .for_each(|(layer, region)| layer.follow(region, &inputs));
        }
    }

    fn trigger(&mut self, groups: &[Notes], slot: usize, triggers: [Option<Trigger>; 2], context: &ModelContext) {
        let (Some(note), notes, lane) = (self.notes[slot], &groups[slot / LANES], slot % LANES) else { return };
        let Self { samples, chooser, groups: layers, notes: all, .. } = self;
        let program = &samples.programs[note.program].1;
        let fingered = groups
            .iter()
            .zip(all.as_chunks::<LANES>().0)
            .flat_map(|(notes, own)| members(notes.fingered).filter_map(|lane| own[lane]));
        let (down, inputs) =
            (fingered.fold(0, |set, note| set | 1 << note.key), Inputs::new(note, &program.mapping, context));
        let is_strike = notes.struck & (1 << lane) != 0;
        let start = Start {
            frame: if is_strike { notes.starts[lane] } else { 0.0 },
            held_seconds: (!is_strike).then_some(notes.ages[lane]),
            attack: notes.value(lane, context, Sample::Attack),
            sample_seconds: context.sample_seconds(),
        };
        for (index, region) in
            program.regions_of(note.key).filter(|(_, region)| triggers.contains(&Some(region.trigger)))
        {
            if !chooser.admits((index, region), &inputs, down) {
                continue;
            }
            make_way(layers, (all, groups), slot, region, program);
            let (group, Some(clip)) = (&mut layers[slot / LANES], program.clip(region)) else { continue };
            let free =
                || (0..MOST_LAYERS).filter(|&layer_group| group.layer_groups[layer_group].active & (1 << lane) == 0);
            if free().count() < clip.tracks.len() {
                continue;
            }
            for side in 0..clip.tracks.len() {
                let layer_group = group
                    .layer_groups
                    .iter()
                    .position(|layer_group| layer_group.active & (1 << lane) == 0)
                    .unwrap_or(0);
                group.layer_groups[layer_group].start(lane, &Layer::new((index, region), clip, side, &inputs, start));
                group.used = group.used.max(layer_group + 1);
            }
        }
    }
}

/// Ends the layers of other notes that a new region chokes, or that its polyphony leaves no room for.
fn make_way(
    groups: &mut [Group],
    (all, notes): (&[Option<Note>], &[Notes]),
    slot: usize,
    new: &Region,
    program: &Multisample,
) {
    let Some(own) = all[slot] else { return };
    let age = |slot: usize| notes[slot / LANES].ages[slot % LANES];
    let alive =
        notes.iter().enumerate().flat_map(|(index, notes)| members(notes.alive).map(move |lane| index * LANES + lane));
    let others = alive.filter(|&other| other != slot).filter_map(|other| Some((other, all[other]?)));
    let others = others.filter(|(_, note)| (note.program, note.played.channel) == (own.program, own.played.channel));
    for (other, _) in others.clone().filter(|_| new.group != 0) {
        let layers = groups[other / LANES].layers(other % LANES, program);
        layers
            .filter(|(_, region)| region.choked_by == Some(new.group))
            .for_each(|(layer, region)| layer.choke(region.choke_seconds));
    }
    for (most, on_key) in
        new.polyphony.into_iter().zip([false, true]).filter_map(|(most, on_key)| Some((most?, on_key)))
    {
        let is_rival = |(layer, region): &(&mut Layer, &Region)| {
            !layer.is_choked() && region.group == new.group && region.trigger == new.trigger
        };
        // A soft repeat does not end a louder one.
        let rivals =
            others.clone().filter(|(_, note)| !on_key || (note.key == own.key && note.velocity <= own.velocity));
        let rivals = rivals
            .filter(|&(other, _)| groups[other / LANES].layers(other % LANES, program).any(|layer| is_rival(&layer)));
        let (count, oldest) = rivals.fold((0, None), |(count, oldest): (u16, Option<usize>), (other, _)| {
            (count + 1, oldest.filter(|&oldest| age(oldest) > age(other)).or(Some(other)))
        });
        if let Some(oldest) = oldest.filter(|_| count >= most) {
            let layers = groups[oldest / LANES].layers(oldest % LANES, program);
            layers.filter(is_rival).for_each(|(layer, region)| layer.choke(region.choke_seconds));
        }
    }
}
