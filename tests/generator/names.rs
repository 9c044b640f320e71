//! Fresh names. No two are the same, so none hides another.

use fastrand::Rng;

const AWKWARD: &str = "\
int char void struct static const switch case default goto return while for do break long signed \
union sizeof register auto inline restrict bool NULL EOF errno stdin main printf exit abort free \
linux unix INT64_MAX int64_t size_t _Bool __x _ x_ x__y system self count items index state \
map object select and or not xor ite store distinct let seq old fresh ghost function lemma match \
real nat string array new modifies reads requires ensures Array Real String \
part item port action attribute package entry first accept send via to from of by all ref def end \
flow bind connect require subject null Integer Boolean start done that note direction classDef \
é größe Größe 温度 λ u00e9 A a Run_ run init tick exec fault value cycle name kind";

pub struct Names {
    pool: Vec<&'static str>,
    count: usize,
}

impl Names {
    pub fn new(rng: &mut Rng, awkward: bool) -> Self {
        let mut pool: Vec<_> = AWKWARD.split(' ').filter(|_| awkward).collect();
        rng.shuffle(&mut pool);
        Self { pool, count: 0 }
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        self.count += 1;
        self.pool.pop().map_or_else(|| format!("{stem}{}", self.count), str::to_owned)
    }
}
