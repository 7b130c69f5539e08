preset: mappo-voxels
task: talk-v1
algorithm: ippo
curriculum: [{ updates: 75, missions: 16 }]
ppo: { teamShare: 0.7, minibatchSize: 512 }
