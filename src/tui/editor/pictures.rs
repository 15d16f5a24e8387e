//! A live picture of what each group of sliders does.

mod effects;

mod instruments;
mod modulation;
mod playing;
mod sources;

use ratatui::layout::Rect;

pub use self::effects::equalizer;
use super::cards::Picture;
use crate::app::App;
use crate::engine::describe;
use crate::formats::theme::Role;
use crate::patch::{Param, Tempo};
use crate::tui::context::Context;
use crate::tui::widgets::pen::Pen;

/// The area's last row takes the caption that each picture returns.
pub(super) fn draw(cx: &Context, pen: &mut Pen, area: Rect, picture: Picture) {
    let (app, playing) = (cx.app, cx.app.patch().values.instrument());
    let art = Rect { height: area.height - 1, ..area };
    let caption = match picture {
        Picture::Instrument if describe(playing).page.is_none() => sources::wave(app, pen, art, 0),
        Picture::Instrument => instruments::draw(cx, pen, art, playing),
        Picture::Figure(kind) => instruments::draw(cx, pen, art, kind),
        Picture::Wave(osc) => sources::wave(app, pen, art, osc),
        Picture::Levels => sources::levels(app, pen, art),
        Picture::Filter(index) => sources::filter(app, pen, art, index),
        Picture::Envelope(index) => modulation::envelope(app, pen, art, index),
        Picture::Lfo(index) => modulation::lfo(app, pen, art, index),
        Picture::Macro(index) => modulation::macro_routes(app, pen, art, index),
        Picture::Effect(effect) => effects::draw(app, pen, art, effect),
        Picture::Stereo => effects::stereo(cx.scopes.stereo(), pen, art),
        Picture::Glide => playing::glide(app, pen, art),
        Picture::Touch => playing::touch(app, cx.keyboard.velocity(), pen, art),
        Picture::Arpeggio => playing::arpeggio(app, pen, art),
        Picture::Zones => playing::zones(app, pen, art),
    };
    pen.centre(Rect { y: art.bottom(), height: 1, ..area }, &caption, Role::Dim);
}

/// A parameter where modulation has it now.
fn live(app: &App, param: impl Into<Param>) -> f32 {
    let param = param.into();
    app.devices().status().modulated(param).unwrap_or(app.patch().values[param])
}

fn bpm(app: &App) -> f32 {
    if app.devices().status().bpm > 0.0 { app.devices().status().bpm } else { live(app, Tempo::Bpm) }
}

/// What is switched off is drawn faintly.
pub fn lit(on: bool) -> Role {
    if on { Role::Scope } else { Role::Dim }
}
