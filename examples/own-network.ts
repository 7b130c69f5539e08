// A network of your own, for `caric-gym train --network`: an ordinary tfjs model. Its inputs are named after the arrays
// of the observation that it reads. It only shows the wiring: ppo.ts has a network that suits the tables.
import { input, layers, model, type SymbolicTensor } from '@tensorflow/tfjs-layers';
import type { NetworkBuilder } from 'caric-gym/train';

const through = (from: SymbolicTensor | SymbolicTensor[], ...stack: layers.Layer[]) =>
  stack.reduce((values, layer) => layer.apply(values) as SymbolicTensor, from) as SymbolicTensor;

const network: NetworkBuilder = ({ shapes, outputSize }) => {
  const inputs = ['surfaces.features', 'gimbal', 'mission.status', 'home'].map((name) =>
    input({ name, shape: [...shapes[name]] }),
  );
  const [table, ...vectors] = inputs;
  const surfaces = through(table, layers.flatten(), layers.dense({ units: 16, activation: 'relu' }));
  const outputs = through(
    [surfaces, ...vectors],
    layers.concatenate(),
    layers.dense({ units: 64, activation: 'relu' }),
    layers.dense({ units: outputSize, kernelInitializer: 'zeros' }),
  );
  return model({ inputs, outputs });
};

export default network;
