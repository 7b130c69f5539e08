preset: mappo-voxels
task: talk-v1
curriculum: [{ updates: 75, missions: 16 }]
ppo: { teamShare: 0.7, minibatchSize: 512 }
