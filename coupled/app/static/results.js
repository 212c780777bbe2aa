// The screens that show a run: the decision with the fields, and the histories.

import { Scene } from "./scene.js";
import { Figures, Warnings, act, ask } from "./shared.js";

// A decision loses its colour as soon as it may not be that of the case as it stands.
export const Decision = {
  props: ["outcome", "status"],
  template: `
    <div class="decision" :class="status.current ? outcome.mood : 'stale'" role="status">
      <template v-if="status.current">
        <strong>{{ outcome.decision }}</strong><p>{{ outcome.reason }}</p>
      </template>
      <template v-else-if="status.checked">
        <strong>OUT OF DATE</strong>
        <p>
          Something has changed since this run<span v-if="status.changed.length">
          ({{ status.changed.join(", ") }})</span>. Run it again.
        </p>
      </template>
      <template v-else><strong>…</strong><p>Comparing the case with this run.</p></template>
    </div>`,
};

const FieldView = {
  props: ["outcome"],
  components: { Scene },
  data() {
    const { hottest, section, hot_spot } = this.outcome;
    const fraction = section ? 0.5 : hot_spot.y;
    return { scene: null, field: "temperature", index: hottest, axis: section, fraction };
  },
  computed: {
    choice() {
      return [this.field, this.index, this.axis, this.fraction];
    },
  },
  watch: { choice: { handler: "load", immediate: true } },
  methods: {
    // One frame is asked for at a time, so a slider never builds up a queue.
    async load() {
      if (this.loading) return;
      this.loading = true;
      for (let shown; shown !== this.choice; ) {
        shown = this.choice;
        this.scene = Object.freeze((await ask("frame", ...shown)) ?? null);
      }
      this.loading = false;
    },
  },
  template: `
    <div class="screen">
      <div class="tools">
        <select v-model="field" aria-label="field">
          <option v-for="name in outcome.fields" :value="name">{{ name.replaceAll("_", " ") }}</option>
        </select>
        <select v-model="axis" aria-label="section" @change="fraction = outcome.hot_spot[axis] ?? 0">
          <option value="">whole solid</option>
          <option v-for="name in ['x', 'y', 'z']" :value="name">section across {{ name }}</option>
        </select>
        <input v-if="axis" type="range" aria-label="place of the section" v-model.number="fraction"
               min="0" max="1" step="any">
      </div>
      <div class="stage">
        <Scene v-if="scene" :scene="scene" /><p v-else class="empty">Loading…</p>
      </div>
      <label class="tools" v-if="outcome.times.length">
        Time
        <input type="range" v-model.number="index" min="0" :max="outcome.times.length - 1">
        <output>{{ Number(outcome.times[index].toPrecision(4)) }} s</output>
      </label>
    </div>`,
};

const AllowedBurn = {
  props: ["limit", "ready"],
  components: { Warnings },
  methods: { act },
  template: `
    <section class="allowed">
      <h3>Allowed burn</h3>
      <template v-if="limit?.current">
        <p v-if="limit.serious" class="error">
          NOT JUDGED: the wall may be hotter than this assumes ({{ limit.serious }}).
        </p>
        <strong>{{ limit.allowed }}</strong>
        <p>{{ limit.lines.join(" ") }}</p>
        <details v-if="limit.warnings.length" :open="limit.warnings[0].grave">
          <summary>Warnings at that burn ({{ limit.warnings.length }})</summary>
          <Warnings :list="limit.warnings" />
        </details>
      </template>
      <button v-else :disabled="!ready" @click="act('work', 'limit')">Find the allowed burn</button>
    </section>`,
};

export const Results = {
  props: ["outcome", "limit", "ready"],
  components: { FieldView, AllowedBurn, Figures, Warnings },
  template: `
    <div class="split">
      <FieldView :outcome="outcome" :key="outcome.stamp" />
      <div class="side">
        <AllowedBurn :limit="limit" :ready="ready" />
        <h3>At the predicted load</h3>
        <p>{{ outcome.verdict }}</p>
        <Figures :head="['material', 'peak', 'limit']" :rows="outcome.materials" />
        <Figures :head="['probe', 'peak', 'final']" :rows="outcome.probes" />
        <Warnings :list="outcome.warnings" />
      </div>
    </div>`,
};

export const Histories = {
  data: () => ({ picture: null }),
  async created() {
    this.picture = await ask("histories");
  },
  template: `
    <div class="picture">
      <img v-if="picture" :src="picture" alt="Temperatures and heat flux against time">
      <p v-else class="empty">Drawing…</p>
    </div>`,
};
