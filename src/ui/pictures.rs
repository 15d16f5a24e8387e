//! A live picture of what each group of sliders does.

mod effects;
pub mod gig;
mod instruments;
mod modulation;
mod playing;
mod sources;

use ratatui::layout::Rect;

use super::pen::Pen;
use crate::app::App;
use crate::app::pages::Picture;
use crate::formats::theme::Role;
use crate::patch::{InstrumentKind, Param, Tempo};

/// The area's last row takes the caption that each picture returns.
pub fn draw(app: &App, pen: &mut Pen, area: Rect, picture: Picture) {
    let art = Rect { height: area.height - 1, ..area };
    let caption = match picture {
        Picture::Instrument => match app.patch().values.instrument() {
            InstrumentKind::Synth => sources::wave(app, pen, art, 0),
            InstrumentKind::Piano => instruments::partials(app, pen, art),
            InstrumentKind::Tine | InstrumentKind::Reed => instruments::pickup(app, pen, art),
            InstrumentKind::Organ => instruments::drawbars(app, pen, art),
            InstrumentKind::Sample => instruments::regions(app, pen, art),
        },
        Picture::Regions => instruments::regions(app, pen, art),
        Picture::Partials => instruments::partials(app, pen, art),
        Picture::Pickup => instruments::pickup(app, pen, art),
        Picture::Drawbars => instruments::drawbars(app, pen, art),
        Picture::Wave(osc) => sources::wave(app, pen, art, osc),
        Picture::Levels => sources::levels(app, pen, art),
        Picture::Filter(index) => sources::filter(app, pen, art, index),
        Picture::Envelope(index) => modulation::envelope(app, pen, art, index),
        Picture::Lfo(index) => modulation::lfo(app, pen, art, index),
        Picture::Macro(index) => modulation::macro_routes(app, pen, art, index),
        Picture::Effect(effect) => effects::draw(app, pen, art, effect),
        Picture::Stereo => effects::stereo(app, pen, art),
        Picture::Glide => playing::glide(app, pen, art),
        Picture::Touch => playing::touch(app, pen, art),
        Picture::Arpeggio => playing::arpeggio(app, pen, art),
        Picture::Zones => playing::zones(app, pen, art),
    };
    pen.centre(Rect { y: art.bottom(), height: 1, ..area }, &caption, Role::Dim);
}

/// A parameter where modulation has it now.
fn live(app: &App, param: impl Into<Param>) -> f32 {
    let param = param.into();
    app.monitor.status.modulated(param).unwrap_or(app.patch().values[param])
}

fn bpm(app: &App) -> f32 {
    if app.monitor.status.bpm > 0.0 { app.monitor.status.bpm } else { live(app, Tempo::Bpm) }
}

/// What is switched off is drawn faintly.
fn lit(on: bool) -> Role {
    if on { Role::Scope } else { Role::Dim }
}
