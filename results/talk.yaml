preset: mappo-voxels
task: talk-v2
imitation: null
curriculum: [{ updates: 15, missions: 16 }]
ppo: { learningRate: [0.002, 0.0005], teamShare: 0.6 }
validation: { missions: 24, every: 15 }
