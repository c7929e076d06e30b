"""Additions to the papers' models give a study that does not use them no new method and no new key."""

from epiroam.config.load import load_project
from epiroam.store.keys import Keys

CONFIG = """
studies:
  pair: {model: territory_pair, parameters: {range_size: 8, overlap: 3}, times: [50]}
  chain: {model: territory_chain, parameters: {range_size: 8, overlap: 3}, times: [50]}
  tether:
    model: tethered_pair
    parameters: {contact: point, diffusion: 1, attraction: 1, home_distance: 1, contact_rate: 1}
    times: [1]
  tumble: {model: run_and_tumble, parameters: {density: 0.4, tumble_rate: 0.1, recovery_rate: 0.01}, times: [50]}
  wave: {model: restricted_movement, parameters: {transmission_rate: 1, diffusion: 1, attraction: 1}, times: [1]}
"""
# The start of each method's key in store format 1. One may change only with its method's version.
RELEASED = {
    "pair": "1bac4933 ed8734f1 4439735f 240fe0df",
    "chain": "bbe410a5 b6825162 67eb374d",
    "tether": "9582f18f a92bec62 1aba5018",
    "tumble": "8db5ee42 06d84fbf 9341b0c3 3842a7af 3842a7af 3842a7af 9b4a0c58",
    "wave": "8ca2feb8 596433d3 3358b59d e1611714 e8edadc5 85e784a9 cbdc1e02 dc6d687d",
}


def test_a_study_has_the_methods_and_keys_that_it_was_stored_under(tmp_path):
    (path := tmp_path / "config.yaml").write_text(CONFIG)
    found = {}
    for study in load_project([path]).studies:
        (point,) = study.points()
        keys = (Keys(study.loaded, study.loaded.stored(method), study.times, study.seed) for method in study.methods)
        found[study.name] = " ".join(one.key(point).hex()[:8] for one in keys)
    assert found == RELEASED
