use proptest::prelude::*;
use uncoil_music::embouchure::{Pair, Pairs};

#[test]
fn the_default_pairs_run_from_the_eighth_partial_to_the_pedal_and_hold_at_the_ends() {
    let partials = [0.0, 0.02, 0.235, 0.45, 0.65, 2.0].map(|aperture| Pairs::default().partial_at(aperture));
    for (partial, expected) in partials.into_iter().zip([8.0, 8.0, 5.0, 2.0, 1.0, 1.0]) {
        assert!((partial - expected).abs() < 1e-4, "{partials:?}");
    }
}

#[test]
fn between_two_pairs_the_partial_follows_a_smoothstep() {
    let pairs =
        Pairs::try_from(vec![Pair { aperture: 0.5, partial: 2.0 }, Pair { aperture: 0.1, partial: 6.0 }]).unwrap();
    assert!((pairs.partial_at(0.2) - (6.0 - 4.0 * 0.15625)).abs() < 1e-5);
}

#[test]
fn calibration_ignores_glitches_and_refuses_lips_that_did_not_move() {
    let shut = [0.03, 0.03, 0.9, 0.03, f32::NAN, 0.03, 0.03];
    let pairs = Pairs::calibrated(&shut, &[0.5; 9]).unwrap();
    assert_eq!([0.03, 0.5].map(|aperture| pairs.partial_at(aperture)), [8.0, 1.0]);
    assert!(Pairs::calibrated(&shut, &[0.1; 9]).unwrap_err().contains("hardly moved"));
    assert!(Pairs::calibrated(&shut, &[]).unwrap_err().contains("lost your face"));
}

proptest! {
    #![proptest_config(super::seeded())]

    #[test]
    fn after_any_training_the_opening_plays_its_partial_and_wider_is_never_higher(
        lessons in prop::collection::vec((1_u8..=16, 0.0_f32..1.0), 1..20),
    ) {
        let mut pairs = Pairs::default();
        for (partial, aperture) in lessons {
            if let Ok(trained) = pairs.trained(partial, &[aperture; 8]) {
                pairs = trained;
                prop_assert!((pairs.partial_at(aperture) - f32::from(partial)).abs() < 1e-4);
                prop_assert!((pairs.aperture_for(f32::from(partial)) - aperture).abs() < 1e-4);
            }
            prop_assert!(pairs.as_slice().windows(2).all(|two| two[0].partial > two[1].partial));
        }
    }
}
