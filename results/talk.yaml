preset: mappo-voxels
task: talk-v1
curriculum: [{ updates: 50, missions: 16 }]
ppo: { teamShare: 0.7 }
